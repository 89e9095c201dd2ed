/**
 * The key generation for epoch 0, where there is no chain yet to carry it. Each founder makes two
 * signed contributions, which are public and can travel by any means:
 *
 * 1. `ceremonyDeal`, from the plan.
 * 2. `ceremonyReview`, from everyone's first contribution.
 *
 * Then anyone runs `finishCeremony`. Unlike the chain, a ceremony can wait and can start again, so
 * it accepts no absence and no fault: it names the node instead.
 */
import { recoverAddress, sign } from '../../crypto/ecdsa.js';
import { keccak256, keccakHex } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import { fromHex, type Address, type Hash } from '../../encoding/hex.js';
import { UserError } from '../../util/user-error.js';
import {
  complaintsCodec,
  createDealing,
  dealingCodec,
  memberOf,
  reviewDealings,
} from '../dkg/dealing.js';
import {
  addDealing,
  addReview,
  finishKeyGeneration,
  keyGenerationCodec,
  startKeyGeneration,
  type KeyGeneration,
} from '../dkg/key-generation.js';
import { MAX_SEATS } from '../model/epoch-codecs.js';
import type { Epoch } from '../model/epoch.js';
import type { NodeKeys } from '../model/node-keys.js';
import { genesisCrs, genesisEpoch, genesisSeating, type GenesisPlan } from './genesis-epoch.js';

/** A contribution has an entry for each key generation, which is empty where its author has no part. */
interface Step<T> {
  readonly name: string;
  readonly entries: c.Codec<readonly (T | undefined)[]>;
  add(session: KeyGeneration, member: number, entry: T): KeyGeneration;
}

const stepOf = <T>(name: string, entry: c.Codec<T>, add: Step<T>['add']): Step<T> => ({
  name,
  entries: c.list(c.optional(entry), MAX_SEATS),
  add,
});

const DEAL = stepOf('dealing', dealingCodec, addDealing);
const REVIEW = stepOf('review', complaintsCodec, addReview);

const CEREMONY_FORMAT = 1;

const contributionCodec = c.struct({
  format: c.uintUpTo(CEREMONY_FORMAT),
  author: c.address,
  entries: c.bytes(Number.MAX_SAFE_INTEGER),
  signature: c.fixedBytes(65),
});

/** The signature covers all that came before the step, so everyone is known to have seen the same. */
function digestOf(step: Step<unknown>, basis: Hash, entries: Uint8Array): Uint8Array {
  const domain = new TextEncoder().encode(`dexon ceremony ${step.name}`);
  return keccak256(domain, fromHex(basis), keccak256(entries));
}

function basisOf(plan: GenesisPlan, sessions: readonly KeyGeneration[]): Hash {
  const encoded = sessions.map((session) => c.encode(keyGenerationCodec, session));
  return keccakHex(fromHex(genesisCrs(plan)), ...encoded);
}

function contribute<T>(
  plan: GenesisPlan,
  sessions: readonly KeyGeneration[],
  step: Step<T>,
  keys: NodeKeys,
  make: (session: KeyGeneration, member: number) => T,
): Uint8Array {
  const author = keys.identity.address;
  if (!plan.nodes.some(({ address }) => address === author)) {
    throw new UserError(`node ${author} is not one of this ceremony's nodes`);
  }
  const made = sessions.map((session) => {
    const member = memberOf(session, author);
    return member === undefined ? undefined : make(session, member);
  });
  const entries = c.encode(step.entries, made);
  const signature = sign(digestOf(step, basisOf(plan, sessions), entries), keys.secretKey);
  return c.encode(contributionCodec, { format: CEREMONY_FORMAT, author, entries, signature });
}

function readContribution<T>(
  step: Step<T>,
  basis: Hash,
  bytes: Uint8Array,
): [Address, readonly (T | undefined)[]] {
  try {
    const { author, entries, signature } = c.decode(contributionCodec, bytes);
    if (recoverAddress(digestOf(step, basis, entries), signature) !== author) {
      throw new UserError(
        `the ${step.name} of node ${author} is damaged or was made from other files: have it made again`,
      );
    }
    return [author, c.decode(step.entries, entries)];
  } catch (cause) {
    if (!(cause instanceof c.DecodeError)) throw cause;
    throw new UserError(`a ${step.name} is damaged or from a newer release: get it again`, {
      cause,
    });
  }
}

function applyStep<T>(
  plan: GenesisPlan,
  sessions: readonly KeyGeneration[],
  step: Step<T>,
  contributions: readonly Uint8Array[],
): KeyGeneration[] {
  const basis = basisOf(plan, sessions);
  const byAuthor = new Map(contributions.map((bytes) => readContribution(step, basis, bytes)));
  return sessions.map((before, index) => {
    const after = before.members.reduce((session, { address }, member) => {
      const entry = byAuthor.get(address)?.[index];
      if (entry === undefined)
        throw new UserError(`the ${step.name} of node ${address} is missing`);
      return session.standings[member] === 'disqualified'
        ? session
        : step.add(session, member, entry);
    }, before);
    const cheat = after.members[after.standings.indexOf('disqualified')];
    if (cheat !== undefined) {
      throw new UserError(
        `node ${cheat.address} dealt badly or complained falsely: start again without it`,
      );
    }
    return after;
  });
}

function startSessions(plan: GenesisPlan): KeyGeneration[] {
  return genesisSeating(plan).distinct.map(startKeyGeneration);
}

function reviewFrom(
  plan: GenesisPlan,
  dealt: readonly KeyGeneration[],
  keys: NodeKeys,
): Uint8Array {
  return contribute(plan, dealt, REVIEW, keys, (session, member) =>
    reviewDealings(session, session.dealings, member, keys),
  );
}

function finishFrom(
  plan: GenesisPlan,
  dealt: readonly KeyGeneration[],
  reviews: readonly Uint8Array[],
): Epoch {
  const committees = applyStep(plan, dealt, REVIEW, reviews).map((session) => {
    const committee = finishKeyGeneration(session);
    if (committee === undefined) throw new UserError('the dealings cancel out: start again');
    return committee;
  });
  return genesisEpoch(plan, committees);
}

export function ceremonyDeal(plan: GenesisPlan, keys: NodeKeys): Uint8Array {
  return contribute(plan, startSessions(plan), DEAL, keys, (session, dealer) =>
    createDealing(session, dealer, keys),
  );
}

/** `dealings` are the results of `ceremonyDeal`, in any order. */
export function ceremonyReview(
  plan: GenesisPlan,
  keys: NodeKeys,
  dealings: readonly Uint8Array[],
): Uint8Array {
  return reviewFrom(plan, applyStep(plan, startSessions(plan), DEAL, dealings), keys);
}

export function finishCeremony(
  plan: GenesisPlan,
  dealings: readonly Uint8Array[],
  reviews: readonly Uint8Array[],
): Epoch {
  return finishFrom(plan, applyStep(plan, startSessions(plan), DEAL, dealings), reviews);
}

/** The whole ceremony in one process, for a development network whose seeds are all at hand. */
export function runCeremony(plan: GenesisPlan, founders: readonly NodeKeys[]): Epoch {
  const dealings = founders.map((keys) => ceremonyDeal(plan, keys));
  const dealt = applyStep(plan, startSessions(plan), DEAL, dealings);
  const reviews = founders.map((keys) => reviewFrom(plan, dealt, keys));
  return finishFrom(plan, dealt, reviews);
}
