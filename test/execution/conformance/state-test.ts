/** One test of ethereum/tests' GeneralStateTests, through the node's decoder, EVM and trie. */
import { keccakHex } from '../../../src/crypto/hash.js';
import { fromHex, type Address, type Hash, type Hex } from '../../../src/encoding/hex.js';
import { BlockRunner } from '../../../src/execution/block-runner.js';
import type { Allocation } from '../../../src/execution/chain-spec.js';
import { Machine, type AnyBlockContext } from '../../../src/execution/evm/machine.js';
import { createFork } from '../../../src/execution/evm/fork.js';
import { UnusualError } from '../../../src/execution/evm/message.js';
import type { TranslationPolicy } from '../../../src/execution/evm/program.js';
import { allocate } from '../../../src/execution/genesis-block.js';
import { FlatState } from '../../../src/execution/state/flat-state.js';
import { Overlay, slotOf } from '../../../src/execution/state/overlay.js';
import { encodeLogs } from '../../../src/storage/receipt.js';
import { checkTransaction, parseTransaction } from '../../../src/transaction/decode.js';
import { recoverSender, TransactionError } from '../../../src/transaction/decode.js';
import { MemoryState } from '../../support/memory-state.js';
import { policies } from '../policies.js';

export interface StateTest {
  name: string;
  env: Record<string, Hex>;
  pre: Record<Address, { balance: Hex; nonce: Hex; code: Hex; storage: Record<Hex, Hex> }>;
  post: Record<string, Case[]>;
}

interface Case {
  txbytes: Hex;
  hash: Hash;
  logs: Hash;
  expectException?: string;
}

export interface Tally {
  passed: number;
  /** Runs, of three for each case, that our EVM found unusual. */
  leftToLibrary: number;
  /** One line for each case that failed. */
  failures: string[];
}

const CHAIN_ID = 1;
const RULES = new Map([
  ['Cancun', createFork(CHAIN_ID, 'cancun')],
  ['Prague', createFork(CHAIN_ID, 'prague')],
  ['Osaka', createFork(CHAIN_ID, 'osaka', { capsTransactionGas: true })],
]);

export async function runStateTest(test: StateTest): Promise<Tally> {
  const store = new MemoryState();
  const root = allocate(allocationOf(test), store);
  const tally: Tally = { passed: 0, leftToLibrary: 0, failures: [] };
  for (const [fork, cases] of Object.entries(test.post)) {
    for (const [index, each] of cases.entries()) {
      const faults = [];
      for (const [way, policy] of policies(index)) {
        const state = new FlatState(store, root);
        const fault = await runCase(state, fork, policy, contextOf(test), each, tally).catch(
          String,
        );
        if (fault !== undefined) faults.push(`${way}: ${fault}`);
      }
      if (faults.length === 0) tally.passed++;
      else tally.failures.push(`${test.name} ${fork}[${index}] ${faults.join('; ')}`);
    }
  }
  return tally;
}

async function runCase(
  state: FlatState,
  fork: string,
  policy: TranslationPolicy,
  context: AnyBlockContext,
  expected: Case,
  tally: Tally,
) {
  const rules = RULES.get(fork);
  if (!rules) return `only ${[...RULES.keys()].join(', ')} are supported`;
  const overlay = new Overlay(state);
  const machine = new Machine(
    rules,
    overlay,
    (number) => keccakHex(Buffer.from(`${number}`)),
    policy,
  );
  const decoded = decode(fromHex(expected.txbytes), fork);
  const result =
    'reason' in decoded ? decoded : await new BlockRunner(machine, context).run(decoded);
  state.absorb(overlay);
  // The library would hide a fault of our EVM by doing its work.
  if (machine.lastGiveUp instanceof UnusualError) tally.leftToLibrary++;
  else if (machine.lastGiveUp) throw machine.lastGiveUp;

  if ('reason' in result && !expected.expectException) return `refused: ${result.reason}`;
  if (!('reason' in result) && expected.expectException) return `no ${expected.expectException}`;
  if (state.root.hash !== expected.hash)
    return `state root ${state.root.hash}, not ${expected.hash}`;
  const logs = keccakHex(encodeLogs('logs' in result ? result.logs : []));
  return logs === expected.logs ? undefined : `logs hash ${logs}, not ${expected.logs}`;
}

function decode(raw: Uint8Array, fork: string) {
  try {
    const transaction = parseTransaction(raw);
    try {
      checkTransaction(transaction, CHAIN_ID);
    } catch (error) {
      // The decoder's last check is EIP-7623's, which came with Prague.
      if (fork !== 'Cancun' || !String(error).includes('floor data gas')) throw error;
    }
    return { ...transaction, sender: recoverSender(transaction) };
  } catch (error) {
    if (error instanceof TransactionError) return { reason: error.message };
    throw error;
  }
}

function allocationOf({ pre }: StateTest): Allocation {
  return new Map(
    Object.entries(pre).map(([address, { balance, nonce, code, storage }]) => [
      address.toLowerCase() as Address,
      {
        balance: BigInt(balance),
        nonce: BigInt(nonce),
        code: fromHex(code),
        storage: new Map(
          Object.entries(storage).map(([key, value]) => [BigInt(key), BigInt(value)]),
        ),
      },
    ]),
  );
}

function contextOf({ env }: StateTest): AnyBlockContext {
  return {
    number: Number(env.currentNumber),
    timestamp: BigInt(env.currentTimestamp),
    coinbase: env.currentCoinbase.toLowerCase() as Address,
    gasLimit: BigInt(env.currentGasLimit),
    baseFeePerGas: BigInt(env.currentBaseFee),
    mixHash: slotOf(BigInt(env.currentRandom)),
  };
}
