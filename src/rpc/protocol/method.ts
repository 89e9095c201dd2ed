import { CODE, RpcError } from './errors.js';
import type { Parser } from './parser.js';

/** A client that can be written to without being asked: a WebSocket. */
export interface Socket {
  send(text: string): void;
  onClose(listener: () => void): void;
}

/** Returns the result, or a promise of it. `undefined` is sent as null. */
export type Method = (params: readonly unknown[], socket: Socket | undefined) => unknown;

export type Methods = Record<string, Method>;

/** A result that is JSON already, so that the main thread never walks a large one. */
export class JsonText {
  constructor(readonly text: string) {}
}

/** A method whose parameters are positional, in the order of `parsers`, and named by its keys. */
export function method<T extends object>(
  parsers: { [K in keyof T]: Parser<T[K]> },
  answer: (params: T, socket: Socket | undefined) => unknown,
): Method {
  const entries = Object.entries<Parser<unknown>>(parsers);
  return (params, socket) => {
    if (params.length > entries.length) {
      const names = entries.map(([name]) => name).join(', ') || 'none';
      throw new RpcError(CODE.invalidParams, `too many arguments; this method takes: ${names}`);
    }
    const parsed: Record<string, unknown> = {};
    entries.forEach(([name, parse], index) => (parsed[name] = parse(params[index], name)));
    return answer(parsed as T, socket);
  };
}
