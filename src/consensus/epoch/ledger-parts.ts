/**
 * The ledger as named parts, for storing it and for passing it between threads. A block changes
 * few of them, and a part that did not change keeps its identity in memory.
 */
import * as c from '../../encoding/codec.js';
import { memberIndexCodec } from '../dkg/dealing.js';
import { keyGenerationCodec } from '../dkg/key-generation.js';
import {
  blsSignatureCodec,
  committeeCodec,
  configCodec,
  epochCodec,
  identityCodec,
  MAX_CANDIDATES,
  MAX_ROSTER,
  MAX_SEATS,
} from '../model/epoch-codecs.js';
import { MAX_COMMITTEE_SIZE } from '../model/limits.js';
import { MAX_ATTEMPTS } from './election.js';
import type { Attempt, Beacon, Fault, Ledger, Opening, Past } from './ledger-state.js';
import type { Participation } from './registry.js';

const REMOVED = new Uint8Array();

/** A struct whose last field came after version 1. A value without it encodes as it did then. */
function withLaterField<T extends object, Name extends keyof T>(
  fields: c.Fields<Omit<T, Name>>,
  later: Record<Name, c.Codec<NonNullable<T[Name]>>>,
): c.Codec<T> {
  const short = c.struct(fields as c.Fields<T>);
  const long = c.struct({ ...fields, ...later } as c.Fields<T>);
  const [name] = Object.keys(later) as [Name];
  const shortLength = Object.keys(fields).length;
  return {
    pack: (value) => (value[name] === undefined ? short : long).pack(value),
    unpack: (tree) => (tree.length === shortLength ? short : long).unpack(tree),
  };
}

const addressesCodec = c.list(c.address, 2 * MAX_ROSTER);
const participationCodec = withLaterField<Participation, 'version'>(
  { node: c.address, present: c.bool, points: c.uint },
  { version: c.uint32 },
);

type ListName = 'roster' | 'sessions' | 'faults';

/** Each of these fields is a part. Names are stored, and hashed into every block: never change one. */
const FIELDS: c.Fields<Omit<Ledger, ListName>> = {
  epoch: epochCodec,
  next: c.optional(epochCodec),
  closing: c.bool,
  startMs: c.uint,
  timeMs: c.uint,
  waitedMs: c.uint,
  opening: c.optional(
    withLaterField<Opening, 'newcomers'>(
      { nodes: c.list(identityCodec, MAX_CANDIDATES), config: configCodec, challenge: c.hash },
      { newcomers: c.list(c.address, MAX_CANDIDATES) },
    ),
  ),
  beacon: c.struct<Beacon>({
    heard: c.list(
      c.struct({ member: memberIndexCodec, share: c.optional(blsSignatureCodec) }),
      MAX_COMMITTEE_SIZE,
    ),
    nextCrs: c.optional(c.hash),
  }),
  attempt: c.optional(
    c.struct<Attempt>({
      number: c.uintUpTo(MAX_ATTEMPTS - 1),
      phase: c.oneOf('deal', 'review'),
      passedOver: addressesCodec,
      keyed: c.list(committeeCodec, MAX_ATTEMPTS * MAX_SEATS),
      seats: c.list(c.uint32, MAX_SEATS),
    }),
  ),
  convicted: addressesCodec,
  past: c.struct<Past>({
    participation: c.list(participationCodec, MAX_ROSTER),
    onDuty: addressesCodec,
    convicted: addressesCodec,
    lastRandomness: c.hash,
  }),
};

/** Each item of these lists is a part, named `list/index`. */
const LISTS: { [Name in ListName]: c.Codec<Ledger[Name][number]> } = {
  roster: participationCodec,
  sessions: keyGenerationCodec,
  faults: c.struct<Fault>({ node: c.address, epoch: c.uint }),
};

const fields = Object.entries(FIELDS) as [keyof typeof FIELDS, c.Codec<unknown>][];
const lists = Object.entries(LISTS) as [ListName, c.Codec<unknown>][];

/** The parts that differ, or all of them with no ledger before. Empty bytes mean a removed part. */
export function ledgerChanges(before: Ledger | undefined, after: Ledger): Map<string, Uint8Array> {
  const changes = new Map<string, Uint8Array>();
  for (const [name, codec] of fields) {
    if (before === undefined || before[name] !== after[name]) {
      changes.set(name, c.encode(codec, after[name]));
    }
  }
  for (const [name, codec] of lists) {
    const old = before?.[name] ?? [];
    for (let index = 0; index < Math.max(old.length, after[name].length); index++) {
      const item = after[name][index];
      if (item === old[index]) continue;
      changes.set(`${name}/${index}`, item === undefined ? REMOVED : c.encode(codec, item));
    }
  }
  return changes;
}

/** With no ledger before, `changes` holds every part. Throws a DecodeError on a damaged one. */
export function updateLedger(
  before: Ledger | undefined,
  changes: ReadonlyMap<string, Uint8Array>,
): Ledger {
  const ledger: Partial<Record<keyof Ledger, unknown>> = { ...before };
  for (const [name, codec] of fields) {
    const part = changes.get(name);
    if (part !== undefined) ledger[name] = c.decode(codec, part);
    else if (before === undefined) throw new c.DecodeError(`the epoch ledger lacks its ${name}`);
  }
  for (const [name, codec] of lists) {
    const items: unknown[] = [...(before?.[name] ?? [])];
    for (const [key, part] of changes) {
      if (!key.startsWith(`${name}/`)) continue;
      const index = Number(key.slice(name.length + 1));
      items[index] = part.length === 0 ? undefined : c.decode(codec, part);
    }
    items.length = items.findLastIndex((item) => item !== undefined) + 1;
    if (items.includes(undefined)) throw new c.DecodeError(`the epoch ledger's ${name} has a gap`);
    ledger[name] = items;
  }
  return ledger as Ledger;
}
