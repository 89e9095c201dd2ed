import type { Router } from 'express';
import { keepOutOfGit } from '../config/keep-out-of-git.js';
import { isUnusedKey, noteKeyUsed } from '../config/key-file.js';
import type { NodeFolder } from '../config/node-folder.js';
import { participationOf } from '../consensus/epoch/roster.js';
import type { Delivery } from '../consensus/model/delivery.js';
import type { Address } from '../encoding/hex.js';
import type { RunningTransport } from '../network/start-transport.js';
import type { TransactionPool } from '../pool/transaction-pool.js';
import type { ChainStore } from '../storage/chain-store.js';
import { RunLog } from './guard/run-log.js';
import { SigningGuard } from './guard/signing-guard.js';
import type { Logger } from './log.js';
import { readDiskUse } from './monitoring/disk-use.js';
import { Metrics } from './monitoring/metrics.js';
import { logProgress } from './monitoring/progress-log.js';
import { readStatus } from './monitoring/read-status.js';
import { monitoringRouter } from './monitoring/routes.js';
import type { NodeStatus } from './monitoring/status.js';
import { WarningLog } from './monitoring/warning-log.js';
import { clockOffsetMs } from './peers/clock-offset.js';
import { Greeter } from './peers/greeter.js';
import { GREETING_INTERVAL_MS } from './peers/greeting.js';
import type { VoteLogStore } from './replica/ports.js';
import type { Replica } from './replica/replica.js';
import { systemTimers as timers } from './system-timers.js';

const CHECK_INTERVAL_MS = 1000;
/** How often a node that does not sign yet looks whether it may, and greets those it waits for. */
const REVIEW_INTERVAL_MS = 50;
const RETRY_INTERVAL_MS = 500;

export interface SupervisorOptions {
  readonly folder: NodeFolder;
  readonly store: ChainStore;
  readonly pool: TransactionPool;
  readonly voteLog: VoteLogStore;
  readonly transport: RunningTransport;
  readonly replica: Replica;
  readonly log: Logger;
  readonly onFault: (error: unknown) => void;
}

/** What runs beside consensus: greetings, the signing guard, the status, the log and the metrics. */
export class Supervisor {
  /** Serves /health, /ready and /metrics. */
  readonly router: Router;
  readonly metrics: Metrics;

  readonly #runLog: RunLog;
  readonly #greeter: Greeter;
  readonly #guard: SigningGuard;
  readonly #closers: (() => void)[] = [];
  #stopReviewing: (() => void) | undefined;
  #isClosed = false;

  constructor(private readonly options: SupervisorOptions) {
    const { folder, store, voteLog, transport, replica } = options;
    const { keys, genesis, paths } = folder;
    const runLog = new RunLog(voteLog, keys, store.genesisHash, isUnusedKey(paths.key));
    this.#runLog = runLog;
    this.#greeter = new Greeter({
      transport,
      timers,
      isValidator: (peer) => this.#isValidator(peer),
      report: () => this.#runLog.report,
      onAnswer: (...answer) => this.#guarded(() => this.#guard.onAnswer(...answer)),
    });
    this.#guard = new SigningGuard({
      self: keys.identity.address,
      genesisTimeMs: genesis.timeMs,
      signAtBlock: folder.settings.signAtBlock,
      runLog,
      timers,
      head: () => replica.engine.head,
      headOf: (peer) => replica.sync.sources.get(peer)?.head,
      clockOffsetMs: () => this.#clockOffsetMs(),
      setSigning: (on) => this.#setSigning(on),
      onReport: () => this.#guarded(() => this.#greeter.greetAll()),
      onFault: (error) => this.#guarded(() => options.onFault(error)),
    });
    this.metrics = new Metrics({
      self: keys.identity.address,
      status: this.status,
      engine: replica.engine,
      readDiskUse: () => readDiskUse(paths),
    });
    this.router = monitoringRouter(this.status, this.metrics);
  }

  readonly status = (): NodeStatus => {
    const { keys, genesis } = this.options.folder;
    return readStatus({
      ...this.options,
      address: keys.identity.address,
      development: genesis.development,
      greeter: this.#greeter,
      guard: this.#guard,
      clockOffsetMs: () => this.#clockOffsetMs(),
    });
  };

  /** Starts the replica too, which must not sign before the guard lets it. */
  async start(): Promise<void> {
    const { folder, replica, log } = this.options;
    await Promise.all([this.#greeter.start(), this.#guard.start()]);
    noteKeyUsed(folder.paths.key);
    // Folders that the first release made lack this.
    keepOutOfGit(folder.paths);
    replica.start();
    this.#guard.review();

    const [warnings, progress] = [new WarningLog(log), logProgress(log, this.status)];
    this.#closers.push(
      () => progress.close(),
      this.#every(GREETING_INTERVAL_MS, () => this.#guard.renew()),
      this.#every(CHECK_INTERVAL_MS, () => {
        this.#guard.review();
        warnings.review(this.status(), timers.now());
      }),
    );
  }

  onBlock(delivery: Delivery): void {
    this.#guard.onBlock(delivery);
    this.metrics.onBlock(delivery, timers.now().wallMs);
  }

  close(): void {
    this.#isClosed = true;
    this.#stopReviewing?.();
    for (const close of this.#closers) close();
  }

  #setSigning(on: boolean): void {
    const { replica, transport } = this.options;
    replica.setSigning(on);
    this.#stopReviewing?.();
    if (on) return;
    const stops = [
      this.#every(REVIEW_INTERVAL_MS, () => this.#guard.review()),
      this.#every(RETRY_INTERVAL_MS, () => {
        const awaited = transport.peers().filter((peer) => this.#guard.awaits(peer));
        for (const peer of awaited) void this.#greeter.greet(peer);
      }),
    ];
    this.#stopReviewing = () => stops.forEach((stop) => stop());
  }

  /** Keys are free, so strangers' clocks count only where no validator is connected. */
  #clockOffsetMs(): number | undefined {
    const peers = this.options.transport.peers();
    const validators = peers.filter((peer) => this.#isValidator(peer));
    const notes = (validators.length > 0 ? validators : peers).map((p) => this.#greeter.noteOf(p));
    return clockOffsetMs(notes, timers.now());
  }

  #isValidator(peer: Address): boolean {
    const { engine } = this.options.replica;
    return engine.isOnCommittee(peer) || participationOf(engine.head.ledger, peer) !== undefined;
  }

  #every(intervalMs: number, action: () => void): () => void {
    const timer = setInterval(() => this.#guarded(action), intervalMs);
    return () => clearInterval(timer);
  }

  #guarded(action: () => void): void {
    try {
      if (!this.#isClosed) action();
    } catch (error) {
      this.options.onFault(error);
    }
  }
}
