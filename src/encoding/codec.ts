/**
 * Typed, bounded schemas over RLP. Every value has exactly one encoding, and decoding either gives
 * a value of the declared shape or throws a DecodeError, whatever bytes a peer sent.
 */
import { at } from '../util/at.js';
import { fromHex, toHex, type Hex } from './hex.js';
import { DecodeError } from './rlp-reader.js';
import { decodeTree, encodeTree, type Tree } from './rlp-tree.js';

export { DecodeError, type Tree };

export interface Codec<T> {
  pack(value: T): Tree;
  unpack(tree: Tree): T;
}

export type Decoded<C> = C extends Codec<infer T> ? T : never;

export function encode<T>(codec: Codec<T>, value: T): Uint8Array {
  return encodeTree(codec.pack(value));
}

export function decode<T>(codec: Codec<T>, encoded: Uint8Array): T {
  return codec.unpack(decodeTree(encoded));
}

function leaf(tree: Tree, minLength: number, maxLength: number): Uint8Array {
  if (Array.isArray(tree)) throw new DecodeError('expected bytes, got a list');
  if (tree.length < minLength || tree.length > maxLength) {
    throw new DecodeError(`expected ${minLength} to ${maxLength} bytes, got ${tree.length}`);
  }
  return tree;
}

function branch(tree: Tree, minItems: number, maxItems: number): Tree[] {
  if (!Array.isArray(tree)) throw new DecodeError('expected a list, got bytes');
  if (tree.length < minItems || tree.length > maxItems) {
    throw new DecodeError(`expected ${minItems} to ${maxItems} items, got ${tree.length}`);
  }
  return tree;
}

function digits(tree: Tree, maxLength: number): Uint8Array {
  const found = leaf(tree, 0, maxLength);
  if (found[0] === 0) throw new DecodeError('integer with a leading zero');
  return found;
}

/** A codec for T, through the codec of another type. */
export function mapped<S, T>(codec: Codec<S>, from: (s: S) => T, to: (t: T) => S): Codec<T> {
  return { pack: (value) => codec.pack(to(value)), unpack: (tree) => from(codec.unpack(tree)) };
}

/** Decoded bytes are copies, or each would keep alive the whole message that it came in. */
export function bytes(maxLength: number): Codec<Uint8Array> {
  return { pack: (value) => value, unpack: (tree) => leaf(tree, 0, maxLength).slice() };
}

export function fixedBytes(length: number): Codec<Uint8Array> {
  return { pack: (value) => value, unpack: (tree) => leaf(tree, length, length).slice() };
}

export function fixedHex(length: number): Codec<Hex> {
  return { pack: fromHex, unpack: (tree) => toHex(leaf(tree, length, length)) };
}

export function uintUpTo(max: number): Codec<number> {
  return {
    pack(value) {
      const packed: number[] = [];
      for (let rest = value; rest > 0; rest = Math.floor(rest / 256)) packed.unshift(rest % 256);
      return new Uint8Array(packed);
    },
    unpack(tree) {
      const value = digits(tree, 7).reduce((sum, digit) => sum * 256 + digit, 0);
      if (value > max) throw new DecodeError(`integer above ${max}`);
      return value;
    },
  };
}

export const uint = uintUpTo(Number.MAX_SAFE_INTEGER);
export const uint32 = uintUpTo(2 ** 32 - 1);
export const bool = mapped(uintUpTo(1), Boolean, Number);
export const hash = fixedHex(32);
export const address = fixedHex(20);

export const uint256: Codec<bigint> = {
  pack(value) {
    const text = value === 0n ? '' : value.toString(16);
    return fromHex(`0x${text.length % 2 === 0 ? '' : '0'}${text}`);
  },
  unpack(tree) {
    const found = digits(tree, 32);
    return found.length === 0 ? 0n : BigInt(toHex(found));
  },
};

export function list<T>(item: Codec<T>, maxItems: number): Codec<readonly T[]> {
  return {
    pack: (values) => values.map((value) => item.pack(value)),
    unpack: (tree) => branch(tree, 0, maxItems).map((each) => item.unpack(each)),
  };
}

/** Hashes end to end in one string, which is several times cheaper than a list of them. */
export function hashes(maxItems: number): Codec<readonly Hex[]> {
  return {
    pack: (values) => fromHex(`0x${values.map((value) => value.slice(2)).join('')}`),
    unpack(tree) {
      const joined = leaf(tree, 0, 32 * maxItems);
      if (joined.length % 32 !== 0) throw new DecodeError('expected whole hashes');
      const hashAt = (index: number): Hex => toHex(joined.subarray(32 * index, 32 * index + 32));
      return Array.from({ length: joined.length / 32 }, (_, index) => hashAt(index));
    },
  };
}

export function optional<T>(item: Codec<T>): Codec<T | undefined> {
  return mapped(
    list(item, 1),
    (values): T | undefined => values[0],
    (value) => (value === undefined ? [] : [value]),
  );
}

/** One of a few words, encoded as its position. */
export function oneOf<const T extends string>(...words: T[]): Codec<T> {
  return mapped(
    uintUpTo(words.length - 1),
    (index) => at(words, index),
    (word) => words.indexOf(word),
  );
}

export type Fields<T> = { [K in keyof T]-?: Codec<T[K]> };

/** Fields are encoded in the order in which they are written here. */
export function struct<T extends object>(fields: Fields<T>): Codec<T> {
  const entries = Object.entries<Codec<unknown>>(fields);
  return {
    pack: (value) => entries.map(([name, codec]) => codec.pack(value[name as keyof T])),
    unpack(tree) {
      const items = branch(tree, entries.length, entries.length);
      const value: Record<string, unknown> = {};
      entries.forEach(([name, codec], index) => (value[name] = codec.unpack(at(items, index))));
      return value as T;
    },
  };
}

/** A union told apart by `type`. A variant's tag is its position, so new ones go at the end. */
export function union<T extends { type: string }>(variants: {
  [K in T['type']]: Fields<Omit<Extract<T, { type: K }>, 'type'>>;
}): Codec<T> {
  const types = Object.keys(variants);
  const bodies = Object.values<Fields<object>>(variants).map((fields) => struct(fields));
  const tag = uintUpTo(types.length - 1);
  return {
    pack(value) {
      const index = types.indexOf(value.type);
      return [tag.pack(index), at(bodies, index).pack(value)];
    },
    unpack(tree) {
      const items = branch(tree, 2, 2);
      const index = tag.unpack(at(items, 0));
      return { type: at(types, index), ...at(bodies, index).unpack(at(items, 1)) } as T;
    },
  };
}
