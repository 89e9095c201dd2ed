import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { limitExceeded, refused, RpcError, stopping } from '../protocol/errors.js';
import { CALL_TIMEOUT_MS, QUERY_HEAP_MIB } from '../protocol/limits.js';
import { JsonText } from '../protocol/method.js';
import { JobQueue } from '../scheduling/job-queue.js';
import type { Answer, Query } from './query.js';

/** A worker cannot run TypeScript, so this names the built file from both src/ and dist/. */
const WORKER_URL = new URL('../../../dist/rpc/query/worker.js', import.meta.url);

/**
 * Runs clients' code, one query at a time, on a thread that is started when first needed. The time
 * limit is hard: a thread that passes it is ended, wherever it is, and the next query gets a new one.
 */
export class QueryRunner {
  readonly #line = new JobQueue(1);
  #worker: Worker | undefined;
  #current: AbortController | undefined;

  constructor(private readonly chainDir: string) {}

  run(query: Query, timeoutMs = CALL_TIMEOUT_MS): Promise<JsonText> {
    return this.#line.run(async () => {
      const answer = await this.#ask(query, timeoutMs);
      if (answer.type === 'result') return new JsonText(answer.json);
      if (answer.type === 'fault') throw answer.error;
      throw new RpcError(answer.code, answer.message, answer.data);
    });
  }

  async close(): Promise<void> {
    this.#current?.abort(stopping());
    await this.#line.close();
    await this.#end();
  }

  async #ask(query: Query, timeoutMs: number): Promise<Answer> {
    const current = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    try {
      const worker = this.#worker ?? (await this.#start());
      if (this.#line.isClosed) throw stopping();
      this.#current = current;
      timer = setTimeout(() => current.abort(overdue(timeoutMs)), timeoutMs);
      worker.postMessage(query);
      const [answer] = (await once(worker, 'message', { signal: current.signal })) as [Answer];
      return answer;
    } catch (error) {
      await this.#end();
      current.signal.throwIfAborted();
      const isOutOfMemory = (error as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY';
      throw isOutOfMemory ? limitExceeded(`execution needs over ${QUERY_HEAP_MIB} MiB`) : error;
    } finally {
      clearTimeout(timer);
    }
  }

  async #start(): Promise<Worker> {
    const worker = new Worker(WORKER_URL, {
      workerData: this.chainDir,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: QUERY_HEAP_MIB },
    });
    this.#worker = worker;
    worker.on('error', () => {
      if (this.#worker === worker) this.#worker = undefined;
    });
    await once(worker, 'message');
    return worker;
  }

  async #end(): Promise<void> {
    const worker = this.#worker;
    this.#worker = undefined;
    await worker?.terminate();
  }
}

function overdue(timeoutMs: number): RpcError {
  return refused(`execution aborted (timeout = ${timeoutMs / 1000}s)`);
}
