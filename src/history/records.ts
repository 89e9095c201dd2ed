/**
 * The address index's keys and values. A key is one letter and then fixed-width big-endian fields,
 * so that one address's entries lie together in the order of the chain, and a page is one seek.
 */
import * as c from '../encoding/codec.js';
import { toHex, type Address, type Hash, type Hex } from '../encoding/hex.js';
import type { ChainStore } from '../storage/chain-store.js';
import type { Database, Format } from '../storage/database.js';
import { NUMBER_BYTES } from '../storage/keys.js';
import { locationCodec, type Location } from '../storage/records.js';
import type { Operation } from './effects.js';
import type { Standard } from './transfers.js';

export const INDEX_FORMAT: Format = { name: 'address-index', version: 1 };

/** Each lists places in the chain for an address. A transfer's index is its log's, in the block. */
export const TIMELINES = { transactions: 'a', transfersOfHolder: 't', transfersOfToken: 'k' };
export type Timeline = keyof typeof TIMELINES;

const EFFECTS = 'e';
const NONCES = 'n';
const INDEX_BYTES = 4;
const LOCATION_BYTES = NUMBER_BYTES + INDEX_BYTES;
const ADDRESS_BYTES = 20;
const ANY = Number.MAX_SAFE_INTEGER;

function keyOf(letter: string, ...fields: string[]): Uint8Array {
  return Buffer.from(letter.charCodeAt(0).toString(16) + fields.join(''), 'hex');
}

function fixed(value: number | bigint, bytes: number): string {
  return value.toString(16).padStart(2 * bytes, '0');
}

function placed({ number, index }: Location): string {
  return fixed(number, NUMBER_BYTES) + fixed(index, INDEX_BYTES);
}

const bare = (hex: Hex): string => hex.slice(2);

export const KEY = {
  progress: keyOf('P'),
  entry: (timeline: Timeline, address: Address, location: Location): Uint8Array =>
    keyOf(TIMELINES[timeline], bare(address), placed(location)),
  effects: (location: Location): Uint8Array => keyOf(EFFECTS, placed(location)),
  nonce: (sender: Address, nonce: bigint): Uint8Array =>
    keyOf(NONCES, bare(sender), fixed(nonce, 8)),
  creation: (contract: Address): Uint8Array => keyOf('c', bare(contract)),
  /** Without a token or an id, it is the prefix of all the keys that have one. */
  holding: (holder: Address, token: Address = '0x', id?: bigint): Uint8Array =>
    keyOf('h', bare(holder), bare(token), id === undefined ? '' : fixed(id, 32)),
};

/** Above every key that starts with this prefix. */
export function endOf(prefix: Uint8Array): Uint8Array {
  return Buffer.concat([prefix, Buffer.alloc(64, 0xff)]);
}

export function locationIn(key: Uint8Array): Location {
  const tail = Buffer.from(key.subarray(-LOCATION_BYTES));
  return { number: tail.readUIntBE(0, NUMBER_BYTES), index: tail.readUInt32BE(NUMBER_BYTES) };
}

export function holdingIn(key: Uint8Array): { token: Address; id: Hex } {
  const rest = key.subarray(1 + ADDRESS_BYTES);
  return { token: toHex(rest.subarray(0, ADDRESS_BYTES)), id: toHex(rest.subarray(ADDRESS_BYTES)) };
}

/** The block that a record points into. Undefined if the record is of use without its block. */
export function blockOf(key: Uint8Array, value: Uint8Array): number | undefined {
  const letter = String.fromCharCode(key[0] ?? 0);
  if (letter === NONCES) return c.decode(locationCodec, value).number;
  const isPlaced = letter === EFFECTS || Object.values(TIMELINES).includes(letter);
  return isPlaced ? locationIn(key).number : undefined;
}

/** Transactions that could not be run again, so that what they did inside contracts is unknown. */
export interface Untraced {
  readonly firstBlock: number;
  readonly lastBlock: number;
  readonly transactions: number;
}

/** Written in one batch with the entries that it counts. */
export interface Progress {
  readonly firstBlock: number;
  readonly lastBlock: number;
  readonly lastHash: Hash;
  readonly untraced: Untraced | undefined;
}

export const progressCodec = c.struct<Progress>({
  firstBlock: c.uint,
  lastBlock: c.uint,
  lastHash: c.hash,
  untraced: c.optional(
    c.struct<Untraced>({ firstBlock: c.uint, lastBlock: c.uint, transactions: c.uint }),
  ),
});

export function readProgress(db: Database, { genesisHash }: ChainStore): Progress {
  const found = db.get(KEY.progress);
  if (found) return c.decode(progressCodec, found);
  return { firstBlock: 0, lastBlock: 0, lastHash: genesisHash, untraced: undefined };
}

export interface Creation {
  readonly hash: Hash;
  readonly creator: Address;
}

export const creationCodec = c.struct<Creation>({ hash: c.hash, creator: c.address });

/** What is kept of a transaction's effects, so that it outlasts the state that it came from. */
export interface KeptEffects {
  readonly operations: readonly Operation[];
  /** Undefined if it was too long to keep. */
  readonly error: Uint8Array | undefined;
}

export const effectsCodec = c.struct<KeptEffects>({
  operations: c.list(
    c.struct<Operation>({
      type: c.oneOf('transfer', 'selfdestruct', 'create', 'create2'),
      from: c.address,
      to: c.address,
      value: c.uint256,
    }),
    ANY,
  ),
  error: c.optional(c.bytes(ANY)),
});

export const standardCodec = c.oneOf<Standard>('ERC-20', 'ERC-721', 'ERC-1155');
