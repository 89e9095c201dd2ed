/** A real chain in a temporary folder, whose deliveries are made up instead of agreed. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createBlock } from '../../src/consensus/model/block.js';
import { MAX_BLOCK_TRANSACTIONS, SEAL_LAG } from '../../src/consensus/model/limits.js';
import { nodeKeysOf } from '../../src/consensus/model/node-keys.js';
import { keccak256, keccakHex } from '../../src/crypto/hash.js';
import { fromHex, ZERO_ADDRESS, ZERO_HASH, type Hash } from '../../src/encoding/hex.js';
import type { Allocation, ChainSpec } from '../../src/execution/chain-spec.js';
import { Executor } from '../../src/execution/executor.js';
import { historyBlocksOf, historyMsOf, openChain } from '../../src/execution/open-chain.js';
import type { Chain, ChainOptions } from '../../src/execution/open-chain.js';
import type { ExecutionJob, Outcome } from '../../src/execution/outcome.js';
import { prepareDatabase } from '../../src/execution/prepare-database.js';
import { createDevnetGenesis } from '../../src/genesis/devnet.js';
import { chainSpecOf } from '../../src/genesis/genesis.js';

export const TEST_GENESIS_TIME_MS = 1_700_000_000_000;
export const TEST_VALIDATOR = nodeKeysOf(new Uint8Array(32).fill(1));

let devnetSpec: Promise<ChainSpec> | undefined;

/** A one-validator devnet, always the same, with `devnetAccounts()` funded, and these accounts. */
export async function testSpec(accounts: Allocation = new Map()): Promise<ChainSpec> {
  const options = { validators: [TEST_VALIDATOR], timeMs: TEST_GENESIS_TIME_MS };
  const spec = await (devnetSpec ??= createDevnetGenesis(options).then(chainSpecOf));
  return { ...spec, allocation: new Map([...spec.allocation, ...accounts]) };
}

export interface TestChainOptions extends ChainOptions {
  readonly spec?: ChainSpec;
  /** Execute in a worker thread, as a node does. It starts slower, and needs dist/. */
  readonly worker?: boolean;
  /** By default a new folder, which `close` deletes. */
  readonly dir?: string;
}

export interface DeliveryOptions {
  /** Consensus time since the block before. */
  readonly afterMs?: number;
  /** Ends the epoch. */
  readonly nextKey?: Uint8Array;
}

/** The same transactions, number and time always give the same job. Its seal does not verify. */
export function makeJob(
  transactions: readonly (Uint8Array | string)[],
  place: { number: number; epoch: number; timeMs: number; anchor: Hash; nextKey?: Uint8Array },
): ExecutionJob {
  const { number, epoch, timeMs, anchor, nextKey } = place;
  const bodies = transactions.map((raw) => (typeof raw === 'string' ? fromHex(raw as Hash) : raw));
  const hashes = bodies.map((body) => keccakHex(body));
  const length = Math.max(1, Math.ceil(hashes.length / MAX_BLOCK_TRANSACTIONS));
  const blocks = Array.from({ length }, (_, chain) =>
    createBlock({
      epoch,
      chain,
      height: number,
      parent: ZERO_HASH,
      parentNotarization: undefined,
      proposer: ZERO_ADDRESS,
      timestampMs: timeMs,
      acks: [],
      transactions: hashes.splice(0, MAX_BLOCK_TRANSACTIONS),
      last: false,
    }),
  );
  const signature = Buffer.concat(
    [0, 1, 2].map((part) => keccak256(Buffer.from(`${number}/${part}`))),
  );
  return {
    delivery: { number, epoch, blocks, timestampsMs: blocks.map(() => timeMs), flushed: false },
    seal: { anchor, nextKey, signature: new Uint8Array(signature) },
    bodies,
    senders: bodies.map(() => undefined),
  };
}

async function openInThread(dir: string, spec: ChainSpec, options: ChainOptions): Promise<Chain> {
  const store = await prepareDatabase(dir, spec);
  const executor = new Executor(store, historyMsOf(options), historyBlocksOf(options));
  return {
    store,
    genesisHash: store.genesisHash,
    execute: (job) => executor.execute(job),
    close: () => executor.settled().then(() => store.close()),
  };
}

export class TestChain {
  private constructor(
    readonly dir: string,
    readonly spec: ChainSpec,
    private readonly options: TestChainOptions,
    public chain: Chain,
  ) {}

  static async open(options: TestChainOptions = {}): Promise<TestChain> {
    const dir = options.dir ?? mkdtempSync(join(tmpdir(), 'dexon-chain-'));
    const spec = options.spec ?? (await testSpec());
    const chain = await (options.worker ? openChain : openInThread)(dir, spec, options);
    return new TestChain(dir, spec, options, chain);
  }

  get store() {
    return this.chain.store;
  }

  /** The job that would follow the stored head. */
  job(transactions: readonly (Uint8Array | string)[] = [], options: DeliveryOptions = {}) {
    const head = this.store.head();
    const number = head.number + 1;
    return makeJob(transactions, {
      number,
      epoch: this.store.epoch(head.epoch + 1) ? head.epoch + 1 : head.epoch,
      timeMs: head.timestampMs + (options.afterMs ?? 1000),
      anchor: this.store.header(Math.max(0, number - SEAL_LAG))!.hash,
      nextKey: options.nextKey,
    });
  }

  /** Makes one block from these signed transactions or system messages. Await each before the next. */
  deliver(
    transactions: readonly (Uint8Array | string)[] = [],
    options: DeliveryOptions = {},
  ): Promise<Outcome> {
    return this.chain.execute(this.job(transactions, options));
  }

  async restart(options: ChainOptions = this.options): Promise<void> {
    await this.chain.close();
    const open = this.options.worker ? openChain : openInThread;
    this.chain = await open(this.dir, this.spec, options);
  }

  async close(): Promise<void> {
    await this.chain.close();
    if (!this.options.dir) rmSync(this.dir, { recursive: true });
  }
}
