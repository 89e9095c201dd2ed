import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { updateLedger } from '../../src/consensus/epoch/ledger-parts.js';
import { genesisLedger, type Ledger } from '../../src/consensus/epoch/ledger.js';
import type { FullDelivery } from '../../src/consensus/model/seal.js';
import type { Hash } from '../../src/encoding/hex.js';
import { Executor } from '../../src/execution/executor.js';
import type { ExecutionJob, Outcome } from '../../src/execution/outcome.js';
import { prepareDatabase } from '../../src/execution/prepare-database.js';
import { chainSpecOf, type Genesis } from '../../src/genesis/genesis.js';
import { createPool, executedChain, storedHead } from '../../src/node/chain-ports.js';
import type { ChainStore } from '../../src/storage/chain-store.js';
import type { World } from './world.js';

/**
 * A node's chain as in production: the executor, the EVM and the system contracts, on LevelDB.
 * The virtual clock stands still while they work, so a run still follows from its seed.
 */
export class StoredChain {
  readonly blocks: { hash: Hash; full?: FullDelivery }[];
  /** Of the world's transactions. */
  readonly executed = new Set<Hash>();
  ledger: Ledger;
  store: ChainStore;
  private executor: Executor;
  private readonly dir = mkdtempSync(join(tmpdir(), 'dexon-sim-'));

  /** It can be opened once the world has run, for however short a time. */
  constructor(
    private readonly world: World,
    private readonly genesis: Genesis,
  ) {
    this.blocks = [{ hash: world.genesisHash }];
    this.ledger = genesisLedger(genesis.epoch, genesis.timeMs);
    const prepared = prepareDatabase(this.dir, chainSpecOf(genesis));
    world.scheduler.waitFor(prepared.then((store) => (this.store = store)));
  }

  get number(): number {
    return this.blocks.length - 1;
  }

  /** What a node starts from. Nothing survives of its last run but the database. */
  open() {
    const { store, genesis } = this;
    this.executor = new Executor(store, Infinity);
    const pool = createPool(store, { genesis, settings: { allowUnprotected: false } });
    return { stored: storedHead(store), ports: executedChain({ store }), pool };
  }

  apply(job: ExecutionJob): Promise<Outcome> {
    return this.world.scheduler.waitFor(this.execute(job));
  }

  hashOf(number: number): Hash {
    return this.blocks[number].hash;
  }

  async close(): Promise<void> {
    await this.store?.close();
    rmSync(this.dir, { recursive: true });
  }

  private async execute(job: ExecutionJob): Promise<Outcome> {
    const outcome = await this.executor.execute(job);
    this.ledger = updateLedger(this.ledger, outcome.ledgerChanges);
    this.blocks.push({ hash: outcome.hash, full: job });
    for (const hash of outcome.executed) {
      if (this.world.transactions.has(hash)) this.executed.add(hash);
    }
    return outcome;
  }
}
