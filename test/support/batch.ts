import { request } from 'node:http';
import { json } from 'node:stream/consumers';

export type Call = [method: string, ...params: unknown[]];

/**
 * One JSON-RPC batch, with its answers in the order of the calls. It uses node:http, as `fetch`
 * takes several times the CPU, which a load generator shares with the nodes under test.
 */
export async function batch(url: string, calls: Call[], timeoutMs = 60_000) {
  if (calls.length === 0) return [];
  const body = calls.map(([method, ...params], id) => ({ jsonrpc: '2.0', id, method, params }));
  const headers = { 'content-type': 'application/json' };
  const answers = await new Promise((resolve, reject) => {
    const options = { method: 'POST', headers, signal: AbortSignal.timeout(timeoutMs) };
    request(url, options, (response) => json(response).then(resolve, reject))
      .on('error', reject)
      .end(JSON.stringify(body));
  });
  if (!Array.isArray(answers)) throw new Error(`batch refused: ${JSON.stringify(answers)}`);
  return answers.sort((a, b) => a.id - b.id);
}

/** The results of any number of calls, none of which may fail. */
export async function results(url: string, calls: Call[], batchSize = 100) {
  const all = [];
  for (let start = 0; start < calls.length; start += batchSize) {
    for (const { id, result, error } of await batch(url, calls.slice(start, start + batchSize))) {
      if (error) throw new Error(`${calls[start + id][0]} at ${url}: ${error.message}`);
      all.push(result);
    }
  }
  return all;
}
