import { CODE, invalidParam, RpcError } from '../protocol/errors.js';
import { MAX_SIMULATED_BLOCKS } from '../protocol/limits.js';
import * as p from '../protocol/parser.js';
import { call, type Call } from './call.js';
import { overrideFields, type Overrides } from './overrides.js';

/** More than the gas of a simulation can pay for. */
const MAX_CALLS = 4096;

export interface SimulatedBlock extends Overrides {
  readonly calls: readonly Call[];
}

/** The payload of `eth_simulateV1`. */
export interface Simulation {
  readonly blockStateCalls: readonly SimulatedBlock[];
  readonly traceTransfers: boolean;
  readonly validation: boolean;
  readonly returnFullTransactions: boolean;
}

const block = p.object<SimulatedBlock>({
  ...overrideFields,
  calls: p.withDefault(p.list(call, MAX_CALLS), []),
});

const blocks: p.Parser<SimulatedBlock[]> = (value, name) => {
  if (Array.isArray(value) && value.length === 0) throw invalidParam(name, 'empty input');
  if (Array.isArray(value) && value.length > MAX_SIMULATED_BLOCKS) throw tooManyBlocks();
  return p.list(block, MAX_SIMULATED_BLOCKS)(value, name);
};

export const simulation = p.object<Simulation>({
  blockStateCalls: blocks,
  traceTransfers: p.flag,
  validation: p.flag,
  returnFullTransactions: p.flag,
});

export function tooManyBlocks(): RpcError {
  const message = `too many blocks: a simulation has at most ${MAX_SIMULATED_BLOCKS}`;
  return new RpcError(CODE.simulationLimit, message);
}
