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

/** Is told of each call of a method that exists, when it has ended. */
export type CallObserver = (method: string, seconds: number, failed: boolean) => void;

/** Gives the same methods, with each call timed. */
export function observed(methods: Methods, onCall: CallObserver): Methods {
  const observe =
    (name: string, answer: Method): Method =>
    (params, socket) => {
      const startMs = performance.now();
      const end = (failed: boolean): void =>
        onCall(name, (performance.now() - startMs) / 1000, failed);
      try {
        const result = answer(params, socket);
        if (!(result instanceof Promise)) end(false);
        else
          result.then(
            () => end(false),
            () => end(true),
          );
        return result;
      } catch (error) {
        end(true);
        throw error;
      }
    };
  return Object.fromEntries(
    Object.entries(methods).map(([name, answer]) => [name, observe(name, answer)]),
  );
}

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
