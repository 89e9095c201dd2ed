/** What keeps a web page that the operator visits from using the node behind their back. */
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';

export interface AccessOptions {
  /** Host names to answer to, beside `localhost` and IP addresses. `*` is any. */
  readonly allowedHosts?: readonly string[];
  /** Origins whose pages may call the node. `*` is any. By default, only the node's own. */
  readonly corsOrigins?: readonly string[];
}

function isListed(entries: readonly string[], wanted: string): boolean {
  return entries.some((entry) => entry === '*' || entry.toLowerCase() === wanted.toLowerCase());
}

/** Stops DNS rebinding, which needs a name: a bare address is always fine. */
export function isHostAllowed(request: IncomingMessage, options: AccessOptions): boolean {
  const { host } = request.headers;
  if (host === undefined) return true;
  const name = host.replace(/:\d*$/, '').replace(/^\[(.*)\]$/, '$1');
  return isIP(name) !== 0 || isListed(['localhost', ...(options.allowedHosts ?? [])], name);
}

export function isCorsOrigin(origin: string, options: AccessOptions): boolean {
  return isListed(options.corsOrigins ?? [], origin);
}

/** Browsers apply no CORS to WebSockets, so the server has to. Other clients send no origin. */
export function isSocketOriginAllowed(request: IncomingMessage, options: AccessOptions): boolean {
  const { origin, host = '' } = request.headers;
  if (origin === undefined || isCorsOrigin(origin, options)) return true;
  return origin === `http://${host}` || origin === `https://${host}`;
}
