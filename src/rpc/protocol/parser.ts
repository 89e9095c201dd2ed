/** Parsers for what clients send. Each failure is a -32602 that names the parameter or its field. */
import type { Hash, Hex } from '../../encoding/hex.js';
import { invalidParam, type RpcError } from './errors.js';

export type Parser<T> = (value: unknown, name: string) => T;

export function mismatch(value: unknown, name: string, expected: string): RpcError {
  const lacksPrefix =
    typeof value === 'string' && /^[0-9a-f]+$/i.test(value) && /hex/.test(expected);
  const hint = lacksPrefix ? ', not a hex string without 0x prefix' : '';
  return invalidParam(name, `${value === undefined ? 'missing; ' : ''}expected ${expected}${hint}`);
}

function hexMatching(pattern: RegExp, expected: string): Parser<Hex> {
  return (value, name) => {
    if (typeof value === 'string' && pattern.test(value)) return value.toLowerCase() as Hex;
    throw mismatch(value, name, expected);
  };
}

export function map<S, T>(parse: Parser<S>, to: (parsed: S, name: string) => T): Parser<T> {
  return (value, name) => to(parse(value, name), name);
}

export const address = hexMatching(/^0x[0-9a-f]{40}$/i, 'an address: 0x and 40 hex digits');
export const hash = hexMatching(/^0x[0-9a-f]{64}$/i, '32 bytes: 0x and 64 hex digits');

export const data = map(hexMatching(/^0x[0-9a-f]*$/i, 'bytes: 0x and hex digits'), (hex, name) => {
  if (hex.length % 2 !== 0) throw invalidParam(name, 'odd number of hex digits');
  return hex;
});

/** Not pooled as a Buffer would be, so it is cheap to keep and to send to a worker. */
export const bytes = map(data, (hex) => new Uint8Array(Buffer.from(hex.slice(2), 'hex')));

/** A storage key or value. It may be short, and is padded on the left. */
export const word: Parser<Hash> = map(
  hexMatching(/^0x[0-9a-f]{0,64}$/i, '0x and at most 64 hex digits'),
  (hex) => `0x${hex.slice(2).padStart(64, '0')}` as const,
);

/** Tools send counts as JSON numbers too, and some pad quantities with zeros. */
function unsigned(bits: number): Parser<bigint> {
  const expected = `a hex quantity below 2^${bits}`;
  const parseHex = hexMatching(/^0x[0-9a-f]{1,64}$/i, expected);
  return (value, name) => {
    const isCount = typeof value === 'number' && Number.isSafeInteger(value) && value >= 0;
    const parsed = BigInt(isCount ? value : parseHex(value, name));
    if (parsed >> BigInt(bits) !== 0n) throw mismatch(value, name, expected);
    return parsed;
  };
}

export const uint256 = unsigned(256);
export const uint64 = unsigned(64);
export const uint8 = unsigned(8);
export const uint53 = map(unsigned(53), Number);
/** Rounded above 2^53, where no block, index or count of ours is. */
export const count = map(uint64, Number);

export const boolean: Parser<boolean> = (value, name) => {
  if (typeof value !== 'boolean') throw mismatch(value, name, 'true or false');
  return value;
};

export const text: Parser<string> = (value, name) => {
  if (typeof value !== 'string') throw mismatch(value, name, 'a string');
  return value;
};

/** For a parameter whose shape depends on another. */
export const anything: Parser<unknown> = (value) => value;

export function oneOf<const T extends string>(...words: T[]): Parser<T> {
  return (value, name) => {
    const found = words.find((each) => each === value);
    if (found === undefined) throw mismatch(value, name, `one of ${words.join(', ')}`);
    return found;
  };
}

/** Null is the same as absent. */
export function withDefault<T, const D>(parse: Parser<T>, fallback: D): Parser<T | D> {
  return (value, name) => (value === undefined || value === null ? fallback : parse(value, name));
}

export function optional<T>(parse: Parser<T>): Parser<T | undefined> {
  return withDefault(parse, undefined);
}

/** For what another node would act on. Tools send it empty or zero to mean nothing, which passes. */
export function unsupported(reason: string): Parser<undefined> {
  return (value, name) => {
    const isEmpty =
      typeof value === 'string'
        ? /^(0x0*)?$/.test(value)
        : !value || (typeof value === 'object' && Object.keys(value).length === 0);
    if (isEmpty) return undefined;
    throw invalidParam(name, `not supported: ${reason}`);
  };
}

/** False unless given. */
export const flag = withDefault(boolean, false);

export function list<T>(item: Parser<T>, maxItems: number): Parser<T[]> {
  return (value, name) => {
    if (!Array.isArray(value)) throw mismatch(value, name, 'an array');
    if (value.length > maxItems) throw invalidParam(name, `more than ${maxItems} items`);
    return value.map((each, index) => item(each, `${name}[${index}]`));
  };
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Fields that are not listed are ignored, as in go-ethereum. */
export function object<T extends object>(fields: { [K in keyof T]: Parser<T[K]> }): Parser<T> {
  const entries = Object.entries<Parser<unknown>>(fields);
  return (value, name) => {
    if (!isObject(value)) throw mismatch(value, name, 'an object');
    const parsed: Record<string, unknown> = {};
    for (const [key, parse] of entries) parsed[key] = parse(value[key], `${name}.${key}`);
    return parsed as T;
  };
}

/** An object that may be left out, because each of its fields may. */
export function options<T extends object>(fields: { [K in keyof T]: Parser<T[K]> }): Parser<T> {
  const parse = object(fields);
  return (value, name) => parse(value ?? {}, name);
}

/** One object, of which each parser reads its own fields. */
export function both<A extends object, B extends object>(
  a: Parser<A>,
  b: Parser<B>,
): Parser<A & B> {
  return (value, name) => ({ ...a(value, name), ...b(value, name) });
}

/** An object with keys of the client's choosing. */
export function table<K extends string, V>(
  parseKey: Parser<K>,
  parseValue: Parser<V>,
  maxKeys: number,
): Parser<Map<K, V>> {
  return (value, name) => {
    if (!isObject(value)) throw mismatch(value, name, 'an object');
    const keys = Object.keys(value);
    if (keys.length > maxKeys) throw invalidParam(name, `more than ${maxKeys} keys`);
    const parsed = new Map<K, V>();
    for (const typed of keys) {
      const key = parseKey(typed, `${name} (a key)`);
      if (parsed.has(key)) throw invalidParam(name, `${key} is given twice`);
      parsed.set(key, parseValue(value[typed], `${name}.${key}`));
    }
    return parsed;
  };
}
