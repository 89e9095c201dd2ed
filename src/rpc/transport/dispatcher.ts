/** JSON-RPC 2.0 over any transport: the text of a request in, the text of its answer out. */
import { asRpcError, CODE, limitExceeded, responseTooLarge, RpcError } from '../protocol/errors.js';
import { MAX_BATCH_CALLS, MAX_HELD_BYTES, MAX_RESPONSE_BYTES } from '../protocol/limits.js';
import { JsonText, type Method, type Methods, type Socket } from '../protocol/method.js';
import { isObject } from '../protocol/parser.js';
import { unknownMethod } from '../protocol/unknown-method.js';
import type { Pacer } from '../scheduling/pacer.js';

/** What a request costs beside its text, so that tiny ones are bounded in number too. */
const REQUEST_OVERHEAD_BYTES = 4096;

/** Settles once the text is written or the client is gone. Notifications get an empty text. */
export type Reply = (text: string) => Promise<void>;

export interface Request {
  readonly method: string;
  readonly params?: unknown;
}

/** Is shown a batch before its calls start. What it returns is called once they all have. */
export type BatchPreview = (requests: readonly Request[]) => () => void;

interface Call {
  /** As JSON. Undefined in a notification. */
  readonly id: string | undefined;
  readonly request: unknown;
}

/** The calls of one request, and the bytes of their answers so far. */
interface Exchange {
  readonly socket: Socket | undefined;
  answeredBytes: number;
}

export class Dispatcher {
  readonly #methods: ReadonlyMap<string, Method>;
  #heldBytes = 0;

  constructor(
    methods: Methods,
    private readonly pacer: Pacer,
    private readonly onFault: (error: unknown) => void,
    private readonly preview?: BatchPreview,
  ) {
    this.#methods = new Map(Object.entries(methods));
  }

  /** Never rejects. */
  async serve(text: string, socket: Socket | undefined, reply: Reply): Promise<void> {
    if (this.#heldBytes > MAX_HELD_BYTES) return reply(errorText('null', busy()));
    const exchange = { socket, answeredBytes: 0 };
    const requestBytes = text.length + REQUEST_OVERHEAD_BYTES;
    this.#heldBytes += requestBytes;
    const answer = await this.#answerAll(text, exchange).catch((error: unknown) =>
      errorText('null', this.#explain(error)),
    );
    await reply(answer);
    this.#heldBytes -= requestBytes + exchange.answeredBytes;
  }

  /** Calls start in order and then run side by side, so a batch of sends shares one disk sync. */
  async #answerAll(text: string, exchange: Exchange): Promise<string> {
    const { calls, isBatch } = await this.pacer.run(() => parseRequest(text));
    const started: Promise<string>[] = [];
    const requests = calls.map(({ request }) => request).filter(isWellFormed);
    const finish = isBatch ? await this.pacer.run(() => this.preview?.(requests)) : undefined;
    try {
      for (const call of calls) {
        await this.pacer.run(() => started.push(this.#answer(call, exchange)));
      }
    } finally {
      finish?.();
    }
    const answers = (await Promise.all(started)).filter((answer) => answer !== '').join(',');
    return isBatch && answers !== '' ? `[${answers}]` : answers;
  }

  async #answer({ id, request }: Call, exchange: Exchange): Promise<string> {
    try {
      if (exchange.answeredBytes > MAX_RESPONSE_BYTES) throw responseTooLarge();
      if (this.#heldBytes > MAX_HELD_BYTES) throw busy();
      let result = this.#invoke(request, exchange.socket);
      // Not awaiting a plain result keeps its serialization inside the paced step.
      if (result instanceof Promise) result = await result;
      if (id === undefined) return '';
      const json = result instanceof JsonText ? result.text : JSON.stringify(result ?? null);
      if (!this.#fits(exchange, json.length)) throw responseTooLarge();
      return `{"jsonrpc":"2.0","id":${id},"result":${json}}`;
    } catch (error) {
      const explained = this.#explain(error);
      if (id === undefined) return '';
      const answer = errorText(id, explained);
      // Revert data is as large as the contract likes.
      if (explained.data === undefined || this.#fits(exchange, answer.length)) return answer;
      return errorText(id, responseTooLarge());
    }
  }

  #invoke(request: unknown, socket: Socket | undefined): unknown {
    if (!isWellFormed(request)) {
      throw new RpcError(CODE.invalidRequest, 'invalid request: expected jsonrpc "2.0" and method');
    }
    const method = this.#methods.get(request.method);
    if (!method) throw unknownMethod(request.method);
    const params = request.params ?? [];
    if (!Array.isArray(params)) {
      throw new RpcError(CODE.invalidParams, 'invalid params: expected an array');
    }
    return method(params, socket);
  }

  #fits(exchange: Exchange, bytes: number): boolean {
    exchange.answeredBytes += bytes;
    this.#heldBytes += bytes;
    return exchange.answeredBytes <= MAX_RESPONSE_BYTES;
  }

  #explain(error: unknown): RpcError {
    const answer = asRpcError(error);
    if (answer) return answer;
    this.onFault(error);
    return new RpcError(CODE.internal, "internal error; the node's log has the details");
  }
}

function busy(): RpcError {
  return limitExceeded('the node is serving too many requests; try again');
}

export function errorText(id: string, { code, message, data }: RpcError): string {
  return `{"jsonrpc":"2.0","id":${id},"error":${JSON.stringify({ code, message, data })}}`;
}

function isWellFormed(request: unknown): request is Request {
  if (!isObject(request) || request.jsonrpc !== '2.0') return false;
  const { id = null, method } = request;
  return typeof method === 'string' && (id === null || isId(id));
}

function isId(id: unknown): id is string | number {
  return typeof id === 'string' || typeof id === 'number';
}

function parseRequest(text: string): { calls: Call[]; isBatch: boolean } {
  const parsed = parseJson(text);
  const requests = asList(parsed);
  if (requests.length === 0) throw new RpcError(CODE.invalidRequest, 'empty batch');
  if (requests.length > MAX_BATCH_CALLS) {
    throw new RpcError(CODE.invalidRequest, `batch too large: over ${MAX_BATCH_CALLS} calls`);
  }
  let quoted: unknown[] | undefined;
  const calls = requests.map((request, index) => {
    const id = idOf(request);
    if (id === undefined) return { id: isWellFormed(request) ? undefined : 'null', request };
    if (typeof id === 'number' && Math.abs(id) > Number.MAX_SAFE_INTEGER) {
      // JSON.parse has rounded this id. Read its digits from a copy in which they are a string.
      quoted ??= asList(parseJson(text.replace(/("id"\s*:\s*)(-?\d{16,})(?![\d.eE])/g, '$1"$2"')));
      const digits = idOf(quoted[index]);
      if (typeof digits === 'string') return { id: digits, request };
    }
    return { id: isId(id) ? JSON.stringify(id) : 'null', request };
  });
  return { calls, isBatch: Array.isArray(parsed) };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new RpcError(CODE.parseError, 'parse error: the request is not JSON');
  }
}

function asList(parsed: unknown): unknown[] {
  return Array.isArray(parsed) ? parsed : [parsed];
}

function idOf(request: unknown): unknown {
  return isObject(request) ? request.id : undefined;
}
