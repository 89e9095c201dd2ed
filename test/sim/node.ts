import { Participant } from '../../src/consensus/epoch/participant.js';
import type { NodeKeys } from '../../src/consensus/model/node-keys.js';
import { PROTOCOL_VERSION, RULES } from '../../src/consensus/model/rules.js';
import { Replica } from '../../src/node/replica/replica.js';
import type { TransactionPool } from '../../src/pool/transaction-pool.js';
import type { Behaviour } from './byzantine/behaviour.js';
import type { SimulatedChain } from './chain.js';
import { Disk } from './disk.js';
import type { Endpoint } from './network.js';
import type { StoredChain } from './stored-chain.js';
import { GENESIS_TIME_MS, type World } from './world.js';

/** The production replica and pool, on the world's clock, network and disks. */
export class SimulatedNode {
  readonly endpoint: Endpoint;
  chain: SimulatedChain | StoredChain;
  skewMs = 0;
  /** The highest protocol version that its release runs. Read when it starts. */
  version = PROTOCOL_VERSION;
  /** Absent in an honest node. A twin has one that changes nothing. */
  behaviour: Behaviour | undefined;
  disk: Disk;
  private running: { replica: Replica; pool: TransactionPool } | undefined;
  /** What the pool's journal would hold. */
  private readonly submitted: Uint8Array[] = [];

  constructor(
    private readonly world: World,
    readonly keys: NodeKeys,
  ) {
    this.endpoint = world.network.attach(keys.identity.address);
    this.chain = world.newChain();
    this.disk = new Disk(world.scheduler, world.random, world.setup.maxSyncMs);
  }

  get isUp(): boolean {
    return this.running !== undefined;
  }

  /** One process has one table of rules, so a version that only others have is refused here. */
  private get isLeftBehind(): boolean {
    const { protocolVersion } = this.chain.ledger.epoch.config;
    return protocolVersion > this.version && protocolVersion <= RULES.length;
  }

  start(): void {
    if (this.running || this.isLeftBehind) return;
    const { world, chain, keys } = this;
    const { scheduler } = world;
    const { stored, ports, pool } = chain.open();
    for (const raw of this.submitted) pool.addGossip(raw);
    const replica = new Replica({
      genesisHash: world.genesisHash,
      keys,
      stored,
      chain: { ...ports, execute: this.executor(() => this.running?.replica === replica) },
      pool,
      voteLog: this.disk,
      transport: this.endpoint,
      timers: {
        now: () => ({
          steadyMs: scheduler.nowMs,
          wallMs: Math.floor(GENESIS_TIME_MS + scheduler.nowMs + this.skewMs),
        }),
        after: (delayMs, callback) => scheduler.after(delayMs, callback),
      },
      onBlock: (outcome) => {
        world.onBlock(this, outcome);
        if (this.isLeftBehind) this.crash();
      },
      onFault: (error) => world.checks.onFault(this, error),
    });
    replica.relay.participant = new Participant(world.genesisHash, keys, this.version);
    if (!world.setup.performsDuties) replica.relay.performDuties = () => {};
    this.running = { replica, pool };
    replica.start();
  }

  crash(): void {
    this.running?.replica.close();
    this.running = undefined;
    this.endpoint.disconnect();
    this.disk.crash();
  }

  /** As an operator may: the keys and the vote log stay. */
  deleteChain(): void {
    this.crash();
    this.chain = this.world.newChain();
  }

  submit(raw: Uint8Array): void {
    this.submitted.push(raw);
    if (this.running?.pool.addGossip(raw) === 'accept') this.running.replica.spread(raw);
  }

  /** One block at a time, each taking a while. Those not done at a crash are lost. */
  private executor(isAlive: () => boolean) {
    const { chain, world } = this;
    let last: Promise<unknown> = Promise.resolve();
    let freeAtMs = 0;
    return (job) => {
      const { nowMs } = world.scheduler;
      freeAtMs = Math.max(freeAtMs, nowMs) + world.random.between(0, world.setup.maxExecutionMs);
      const ready = Promise.all([last, world.scheduler.sleep(freeAtMs - nowMs)]);
      return (last = ready.then(() => (isAlive() ? chain.apply(job) : new Promise(() => {}))));
    };
  }
}
