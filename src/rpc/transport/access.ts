/** What keeps a web page that the operator visits from using the node behind their back. */
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';

export interface AccessOptions {
  /** Host names to answer to, beside `localhost` and IP addresses. `*` is any. */
  readonly allowedHosts?: readonly string[];
  /** Origins whose pages may call the node. `*` is any. By default, only the node's own. */
  readonly corsOrigins?: readonly string[];
  /** On a development network, any page that is served from loopback may call the node too. */
  readonly isDevelopment?: boolean;
}

const LOOPBACK_ORIGIN = /^https?:\/\/(([\w-]+\.)*localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/i;

function isListed(entries: readonly string[], wanted: string): boolean {
  return entries.some((entry) => entry === '*' || entry.toLowerCase() === wanted.toLowerCase());
}

/** Why this Host is refused, if it is. DNS rebinding needs a name, so a bare address is always fine. */
export function hostRefusal(request: IncomingMessage, options: AccessOptions): string | undefined {
  const { host } = request.headers;
  if (host === undefined) return undefined;
  const name = host.replace(/:\d*$/, '').replace(/^\[(.*)\]$/, '$1');
  const allowed = ['localhost', ...(options.allowedHosts ?? [])];
  if (isIP(name) !== 0 || isListed(allowed, name)) return undefined;
  // The advice may be pasted into a shell, so it repeats only what is plainly a name.
  const shown = /^\w[\w.-]{0,252}$/.test(name) ? name : '<name>';
  return `invalid host specified: to use this name, start the node with --allowed-host ${shown}`;
}

export function isCorsOrigin(origin: string, options: AccessOptions): boolean {
  if (options.isDevelopment && LOOPBACK_ORIGIN.test(origin)) return true;
  return isListed(options.corsOrigins ?? [], origin);
}

/** Browsers apply no CORS to WebSockets, so the server has to. Other clients send no origin. */
export function originRefusal(
  request: IncomingMessage,
  options: AccessOptions,
): string | undefined {
  const { origin, host = '' } = request.headers;
  if (origin === undefined || isCorsOrigin(origin, options)) return undefined;
  if (origin === `http://${host}` || origin === `https://${host}`) return undefined;
  return 'origin not allowed: to let its pages in, start the node with --cors-origin <origin>';
}
