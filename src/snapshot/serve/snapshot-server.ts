import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import * as c from '../../encoding/codec.js';
import type { TransportLog } from '../../network/options.js';
import type { Requester } from '../../network/requests.js';
import { answerCodec, LATER, requestCodec, SNAPSHOT_PROTOCOL } from '../protocol/messages.js';
import type { Request } from '../protocol/messages.js';

/** A thread cannot run TypeScript, so this names the built file from src/ and from dist/ alike. */
const WORKER_URL = new URL('../../../dist/snapshot/serve/worker.js', import.meta.url);
const YOUNG_GENERATION_MB = 16;
/** The thread ends when nobody has asked for this long, and gives back its memory. */
const IDLE_MS = 60_000;

/** For all peers together, since votes share the link and the thread that encrypts. */
export const SERVED_BYTES_PER_SECOND = 8 * 1024 * 1024;
export const MAX_WAITING_REQUESTS = 32;

interface Thread {
  readonly worker: Worker;
  readonly ended: Promise<unknown>;
}

/** Serves snapshots, one request at a time, from a thread that is started on demand. */
export class SnapshotServer {
  private thread: Thread | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  /** Settles when all that is waiting has been done. */
  private turn: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private nextSendMs = 0;
  private isClosed = false;

  /** `dir` holds the chain, which this process has open. */
  constructor(
    private readonly dir: string,
    private readonly log: TransportLog,
  ) {}

  listen(transport: Pick<Requester, 'serve'>): Promise<void> {
    return transport.serve(SNAPSHOT_PROTOCOL, (_from, request) => this.respond(request));
  }

  /** Rejects, and so resets the stream, for a request that cannot be decoded. */
  async respond(encoded: Uint8Array): Promise<Uint8Array> {
    const request = c.decode(requestCodec, encoded);
    if (this.waiting >= MAX_WAITING_REQUESTS) return c.encode(answerCodec, LATER);
    this.waiting++;
    try {
      return await this.inTurn(() => this.answer(request));
    } catch (err) {
      this.log.error({ err }, 'failed to serve a piece of a snapshot');
      throw err;
    } finally {
      this.waiting--;
    }
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.inTurn(() => this.endThread());
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => undefined);
    return done;
  }

  private async answer(request: Request): Promise<Uint8Array> {
    if (this.isClosed) return c.encode(answerCodec, LATER);
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => void this.inTurn(() => this.endThread()), IDLE_MS);
    const { worker } = (this.thread ??= this.startThread());
    worker.postMessage(request);
    const [answer] = (await once(worker, 'message')) as [Uint8Array | Error];
    if (answer instanceof Error) throw answer;

    const waitMs = this.nextSendMs - performance.now();
    if (waitMs >= 1) await sleep(waitMs);
    this.nextSendMs =
      Math.max(this.nextSendMs, performance.now()) +
      (1000 * answer.length) / SERVED_BYTES_PER_SECOND;
    return answer;
  }

  private startThread(): Thread {
    const worker = new Worker(WORKER_URL, {
      workerData: this.dir,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    // The request in progress reports the error. The next one gets a new thread.
    worker.on('error', () => (this.thread = undefined));
    return { worker, ended: new Promise((resolve) => worker.once('exit', resolve)) };
  }

  private async endThread(): Promise<void> {
    const { thread } = this;
    clearTimeout(this.idleTimer);
    this.thread = undefined;
    thread?.worker.postMessage('close');
    await thread?.ended;
  }
}
