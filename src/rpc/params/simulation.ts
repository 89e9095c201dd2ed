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

export const simulation = p.object<Simulation>({
  blockStateCalls: p.list(block, MAX_SIMULATED_BLOCKS),
  traceTransfers: p.flag,
  validation: p.flag,
  returnFullTransactions: p.flag,
});
