import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { MAX_PORT, peerPortOf } from '../config/settings.js';
import { UserError } from '../util/user-error.js';

export const LOOPBACK = '127.0.0.1';

/** Below the ports that systems give to outgoing connections, which could take one meanwhile. */
const FREE_PORTS = { min: 10_000, max: 19_000 };
const MAX_ATTEMPTS = 100;

export function portRange(first: number, count: number): number[] {
  if (first + count - 1 > MAX_PORT) {
    throw new UserError(`${count} ports from ${first} go past ${MAX_PORT}; lower --port`);
  }
  return Array.from({ length: count }, (_, index) => first + index);
}

/** Any other fault is left to the node that binds the port, which explains it. */
export async function isInUse(port: number, host = LOOPBACK): Promise<boolean> {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
  }
  await once(server.close(), 'close');
  return false;
}

/** The first of `count` free ports in a row, whose default peer ports are free as well. */
export async function freePorts(count: number): Promise<number> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const first = randomInt(FREE_PORTS.min, FREE_PORTS.max);
    const ports = portRange(first, count).flatMap((port) => [port, peerPortOf(port)]);
    const inUse = await Promise.all(ports.map((port) => isInUse(port)));
    if (!inUse.includes(true)) return first;
  }
  throw new UserError(`found no ${count} free ports in a row; name the first with --port`);
}

/** Nobody types a devnet's peer ports, so one that is taken is replaced without a word. */
export async function choosePeerPorts(
  preferred: readonly number[],
  rpcPorts: readonly number[],
): Promise<number[]> {
  const chosen: number[] = [];
  for (let port of preferred) {
    while (rpcPorts.includes(port) || chosen.includes(port) || (await isInUse(port))) {
      port = await freePorts(1);
    }
    chosen.push(port);
  }
  return chosen;
}
