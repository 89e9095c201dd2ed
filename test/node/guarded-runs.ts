/** Runs of one validator's key among three peers, with the real guard, run log and run book. */
import { setImmediate as turn } from 'node:timers/promises';
import { newNodeKeys } from '../../src/config/key-file.js';
import { RunLog } from '../../src/node/guard/run-log.js';
import { SigningGuard } from '../../src/node/guard/signing-guard.js';
import { GREETING_INTERVAL_MS } from '../../src/node/peers/greeting.js';
import { RunBook } from '../../src/node/peers/run-book.js';

export const GENESIS_HASH = `0x${'ab'.repeat(32)}`;
export const START_MS = 1_800_000_000_000;
const CHAINS = 2;

export class Stage {
  readonly keys = newNodeKeys();
  readonly self = this.keys.identity.address;
  readonly peers = ['a', 'b', 'c'].map((name) => ({
    name,
    book: new RunBook(),
    isReleased: false,
  }));
  members = [this.self, 'a', 'b', 'c'];
  runs: Run[] = [];
  nowMs = 0;
  head = 100;
  isHalted = false;
  /** Changes the lattice blocks of each new delivery. */
  edit = (blocks) => blocks;

  async start(options = {}) {
    const run = new Run(this, options);
    this.runs.push(run);
    await run.guard.start();
    run.greetAll();
    await this.settle();
    return run;
  }

  /** Fails if two runs ever sign at once, unless `mayOverlap`. */
  async pass(seconds: number, { mayOverlap = false } = {}) {
    for (let second = 0; second < seconds; second++) {
      this.nowMs += 1000;
      if (!this.isHalted) this.head++;
      for (const run of this.runs) run.tick();
      await this.settle();
      const signers = this.runs.filter(({ isSigning }) => isSigning);
      if (signers.length > 1 && !mayOverlap) throw new Error('two runs sign at once');
    }
  }

  async settle() {
    for (let count = 0; count < 3; count++) await turn();
  }
}

class Run {
  isSigning = false;
  disk: Map<string, Uint8Array>;
  peers;
  skewMs = 0;
  /** How old the network's last block is. */
  ageMs = 0;
  head: number;
  isSyncing = false;
  readonly guard: SigningGuard;
  readonly runLog: RunLog;

  constructor(
    private readonly stage: Stage,
    { disk = new Map(), isUnused = false, genesisTimeMs = 0, signAtBlock, ...rest },
  ) {
    Object.assign(this, { disk, peers: stage.peers, head: stage.head, ...rest });
    const voteLog = {
      stored: [...disk],
      write: async (writes) => writes.forEach(({ key, value }) => disk.set(key, value)),
    };
    this.runLog = new RunLog(voteLog, stage.keys, GENESIS_HASH, isUnused);
    const committees = () => [{ members: stage.members.map((address) => ({ address })) }];
    const epoch = () => ({ number: 1, config: { chains: CHAINS }, committees: committees() });
    this.guard = new SigningGuard({
      self: stage.self,
      genesisTimeMs,
      signAtBlock,
      runLog: this.runLog,
      timers: {
        now: () => ({ steadyMs: stage.nowMs, wallMs: START_MS + stage.nowMs + this.skewMs }),
      },
      head: () => {
        const timeMs = START_MS + stage.nowMs - this.ageMs - 1000 * (stage.head - this.head);
        return { number: this.head, ledger: { epoch: epoch(), timeMs } };
      },
      headOf: (peer) => (this.peers.some(({ name }) => name === peer) ? stage.head : undefined),
      clockOffsetMs: () => this.skewMs,
      setSigning: (on) => (this.isSigning = on),
      onReport: () => this.greetAll(),
      onFault(error) {
        throw error;
      },
    });
  }

  stop() {
    this.stage.runs = this.stage.runs.filter((run) => run !== this);
    this.peers = [];
  }

  greetAll() {
    for (const { name, book, isReleased } of this.peers) {
      const sent = this.runLog.report;
      const others = isReleased ? [] : book.enter(this.stage.self, sent, this.stage.nowMs);
      this.guard.onAnswer(name, sent, others);
    }
  }

  tick() {
    const { nowMs, head, edit } = this.stage;
    if (nowMs % GREETING_INTERVAL_MS === 0) this.guard.renew();
    if (this.head < head && !this.isSyncing) {
      this.head = head;
      const block = (_, chain) => ({ chain, proposer: 'a', timestampMs: START_MS + nowMs });
      this.guard.onBlock({ epoch: 1, blocks: edit(Array.from({ length: CHAINS }, block)) });
    }
    this.guard.review();
  }
}
