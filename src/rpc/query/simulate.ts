/** `eth_simulateV1`: made-up blocks on top of a stored one, with real roots and hashes. */
import { keccakHex } from '../../crypto/hash.js';
import { ZERO_HASH, type Hash } from '../../encoding/hex.js';
import { nextBaseFee } from '../../execution/base-fee.js';
import { Machine } from '../../execution/evm/machine.js';
import { FlatState } from '../../execution/state/flat-state.js';
import { Overlay } from '../../execution/state/overlay.js';
import { forkAt } from '../../execution/vm-at.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { encodeHeader } from '../../storage/header.js';
import { bloomOf, encodeReceipt, type ExecutedTransaction } from '../../storage/receipt.js';
import { StateTable } from '../../storage/state-table.js';
import { listRoot } from '../../storage/trie/update.js';
import { requireHeader } from '../chain/find-block.js';
import { formatBlock, type HashedHeader } from '../format/block.js';
import { JsonList } from '../format/json-list.js';
import type { Call } from '../params/call.js';
import { tooManyBlocks, type SimulatedBlock, type Simulation } from '../params/simulation.js';
import { asRpcError, RpcError } from '../protocol/errors.js';
import { MAX_CALL_GAS, MAX_SIMULATED_BLOCKS } from '../protocol/limits.js';
import { min, Sandbox, type BlockContext } from '../sandbox/sandbox.js';
import { openBlock, overrideBlock, overrideState } from './sandboxes.js';
import { formatCalls, runCall, type SimulatedCall } from './simulated-call.js';

/** From execution-apis. */
const CODE = {
  nonceTooLow: -38010,
  nonceTooHigh: -38011,
  feeTooLow: -38012,
  intrinsicGas: -38013,
  insufficientFunds: -38014,
  blockFull: -38015,
  numberOutOfOrder: -38020,
  timeOutOfOrder: -38021,
  initcodeSize: -38025,
};

const CODES_BY_WORDING = [
  ['max fee per gas less', CODE.feeTooLow],
  ['intrinsic gas', CODE.intrinsicGas],
  ['insufficient gas for floor', CODE.intrinsicGas],
  ['insufficient funds', CODE.insufficientFunds],
  ['max initcode size', CODE.initcodeSize],
] as const;

/** The trie nodes of a simulation stay in memory, under ids that no stored node will reach. */
const FIRST_NODE_ID = 2 ** 47;
const EMPTY_BLOCK = { calls: [], stateOverrides: undefined, blockOverrides: undefined };

export async function simulate(
  store: ChainStore,
  number: number,
  simulation: Simulation,
): Promise<string> {
  const simulator = new Simulator(store, number, simulation);
  const blocks = new JsonList();
  for (const block of simulation.blockStateCalls) {
    const wanted = block.blockOverrides?.number ?? number + blocks.length + 1;
    if (wanted > number + MAX_SIMULATED_BLOCKS) throw tooManyBlocks();
    if (wanted <= number + blocks.length) {
      throw new RpcError(
        CODE.numberOutOfOrder,
        `block numbers must be in order: ${wanted} <= ${number + blocks.length}`,
      );
    }
    while (number + blocks.length + 1 < wanted) blocks.add(await simulator.add(EMPTY_BLOCK));
    blocks.add(await simulator.add(block));
  }
  return `[${blocks.join()}]`;
}

class Simulator {
  readonly #state: FlatState;
  readonly #hashes = new Map<number, Hash>();
  #parent: HashedHeader;
  /** Of all the blocks together. */
  #gasLeft = MAX_CALL_GAS;

  constructor(
    private readonly store: ChainStore,
    number: number,
    private readonly options: Simulation,
  ) {
    this.#parent = requireHeader(store, number);
    const nodes = new StateTable(store.db, FIRST_NODE_ID);
    this.#state = new FlatState(nodes, store.stateAt(number).root);
  }

  /** Gives the block as JSON. */
  async add(block: SimulatedBlock): Promise<string> {
    const hashOf = (number: number): Hash =>
      this.#hashes.get(number) ?? this.store.hashOf(number) ?? ZERO_HASH;
    const machine = new Machine(
      forkAt(this.store, this.#parent.number + 1),
      new Overlay(this.#state),
      hashOf,
    );
    const sandbox = new Sandbox(machine, this.#contextOf(block));
    overrideState(machine, block.stateOverrides);
    openBlock(sandbox, this.#parent);
    const calls: SimulatedCall[] = [];
    for (const call of block.calls) {
      calls.push(await this.#run(sandbox, call, calls.at(-1)?.executed).catch(withOwnCode));
    }
    this.#state.absorb(machine.state);

    const executed = calls.map((call) => call.executed);
    const fields = {
      ...sandbox.context,
      parentHash: this.#parent.hash,
      stateRoot: this.#state.root.hash,
      transactionsRoot: listRoot(executed.map(({ raw }) => raw)),
      receiptsRoot: listRoot(executed.map((each) => encodeReceipt(each))),
      logsBloom: bloomOf(executed.flatMap(({ logs }) => logs)),
      gasUsed: executed.at(-1)?.cumulativeGasUsed ?? 0,
      extraData: ZERO_HASH,
    };
    const header = { ...fields, hash: keccakHex(encodeHeader(fields)) };
    this.#hashes.set(header.number, header.hash);
    this.#parent = header;
    const formatted = formatBlock(header, executed, this.options.returnFullTransactions);
    return JSON.stringify({ ...formatted, calls: formatCalls(calls, header) });
  }

  #contextOf({ blockOverrides }: SimulatedBlock): BlockContext {
    const parent = this.#parent;
    const minBaseFee = requireHeader(this.store, 0).baseFeePerGas;
    const hasFee = this.options.validation && parent.gasLimit > 1;
    const next = {
      ...parent,
      number: parent.number + 1,
      timestamp: parent.timestamp + 1,
      baseFeePerGas: hasFee ? nextBaseFee(parent, minBaseFee) : 0n,
      mixHash: ZERO_HASH,
      blobBaseFee: undefined,
    };
    const context = overrideBlock(next, blockOverrides);
    // Our blocks may share a second.
    if (context.timestamp < parent.timestamp) {
      throw new RpcError(
        CODE.timeOutOfOrder,
        `block timestamps must be in order: ${context.timestamp} < ${parent.timestamp}`,
      );
    }
    return context;
  }

  async #run(sandbox: Sandbox, call: Call, before?: ExecutedTransaction): Promise<SimulatedCall> {
    const room = BigInt(sandbox.context.gasLimit - (before?.cumulativeGasUsed ?? 0));
    if ((call.gas ?? 0n) > room) throw new RpcError(CODE.blockFull, 'block gas limit reached');
    if (this.options.validation) validate(sandbox, call);
    const gas = sandbox.allowance(call, min(room, this.#gasLeft));
    const done = await runCall(sandbox, call, gas, before, this.options.traceTransfers);
    this.#gasLeft -= BigInt(done.executed.gasUsed);
    return done;
  }
}

/** What a real block would check, and a call does not. */
function validate({ machine, context }: Sandbox, { from, nonce, maxFeePerGas = 0n }: Call): void {
  const next = machine.state.account(from)?.nonce ?? 0n;
  if ((nonce ?? next) < next) throw new RpcError(CODE.nonceTooLow, 'nonce too low');
  if ((nonce ?? next) > next) throw new RpcError(CODE.nonceTooHigh, 'nonce too high');
  if (maxFeePerGas < context.baseFeePerGas) {
    throw new RpcError(CODE.feeTooLow, 'max fee per gas less than block base fee');
  }
}

function withOwnCode(error: unknown): never {
  const message = asRpcError(error)?.message ?? '';
  const [, code] = CODES_BY_WORDING.find(([start]) => message.startsWith(start)) ?? [];
  throw code === undefined ? error : new RpcError(code, message);
}
