import { printable } from '../encoding/printable.js';
import { fieldOf, type RpcRequest } from './answers.js';
import { check, InvalidProofError, UnavailableError } from './errors.js';

const TIMEOUT_MS = 30_000;
/** As large as a node's own limit on an answer. */
export const MAX_ANSWER_BYTES = 25 * 1024 * 1024;
const MAX_QUOTED_CHARACTERS = 200;

async function readBounded(body: ReadableStream<Uint8Array>): Promise<string> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let text = '';
  let bytes = 0;
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    bytes += part.value.length;
    if (bytes > MAX_ANSWER_BYTES) await reader.cancel();
    check(bytes <= MAX_ANSWER_BYTES, "the node's answer is too large");
    text += decoder.decode(part.value, { stream: true });
  }
  return text;
}

async function post(url: string, call: object): Promise<unknown> {
  try {
    const { body } = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, ...call }),
      // An untrusted node must not send us on to other hosts.
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    return JSON.parse(body ? await readBounded(body) : '');
  } catch (cause) {
    if (cause instanceof InvalidProofError) throw cause;
    throw new UnavailableError(`no JSON-RPC answer from ${url}; check that a node runs there`, {
      cause,
    });
  }
}

/** JSON-RPC over HTTP, to a node that may be slow, wordy or hostile. */
export function httpRequest(url: string): RpcRequest {
  return async (method, params) => {
    const answer = await post(url, { method, params });
    const result = fieldOf(answer, 'result');
    if (result !== undefined) return result;
    const reason = fieldOf(fieldOf(answer, 'error'), 'message');
    const quoted =
      typeof reason === 'string' ? reason.slice(0, MAX_QUOTED_CHARACTERS) : 'no reason';
    throw new UnavailableError(`the node refused ${method}: ${printable(quoted)}`);
  };
}
