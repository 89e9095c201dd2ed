/**
 * From the roll call to the next epoch's frozen keys (paper §3.3, "Updating Epoch"):
 *
 *     roll call and CRS → elect → deal → review → ready
 *                           ↑_______________↓ some key failed
 *
 * With too few live nodes, or after the last attempt, the sitting committees carry on instead.
 */
import { keccakHex } from '../../crypto/hash.js';
import { fromHex, type Address, type Hash } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { dkgOf } from '../dkg/dealing.js';
import {
  awaitsAnyone,
  fellShort,
  finishKeyGeneration,
  startKeyGeneration,
} from '../dkg/key-generation.js';
import { crsSetOf, notarySetOf, type Committee } from '../model/epoch.js';
import { MIN_COMMITTEE_SIZE } from '../model/limits.js';
import { quorum } from '../model/quorum.js';
import { isOverdue } from './deadline.js';
import { hasRunItsLength, type Attempt, type Ledger, type Opening } from './ledger-state.js';
import { isPresent } from './roster.js';
import { elect, seatCommittees, shareSeats, withMembers } from './seats.js';

export const MAX_ATTEMPTS = 4;

/** What the next epoch is made from, once all of it is known. */
interface Ballot extends Opening {
  readonly crs: Hash;
}

function eligibility(ledger: Ledger, passedOver: readonly Address[]): (node: Address) => boolean {
  const barred = new Set([...passedOver, ...ledger.convicted]);
  return (node) => isPresent(ledger, node) && !barred.has(node);
}

/**
 * Two things stop an election. Too few nodes: only a development network, which started with fewer
 * than four, may have fewer. And too few of the sitting notaries: a quorum of them keeps the chain
 * going, so their absence means that answers are being held up, perhaps all but an adversary's.
 */
function canElect(ledger: Ledger, { nodes }: Ballot, passedOver: readonly Address[]): boolean {
  const { committees, notarySets } = ledger.epoch;
  const smallest = Math.min(...committees.map(({ members }) => members.length));
  const needed =
    smallest >= MIN_COMMITTEE_SIZE ? MIN_COMMITTEE_SIZE : Math.min(smallest, nodes.length);
  const isEligible = eligibility(ledger, passedOver);
  const eligible = nodes.filter(({ address }) => isEligible(address));

  const failed = new Set(passedOver);
  const wasHeard = (index: number) => {
    const { members } = at(committees, index);
    const heard = members.filter(
      ({ address: node }) => isPresent(ledger, node) && !failed.has(node),
    );
    return heard.length >= quorum(members.length);
  };
  return eligible.length >= Math.max(needed, 1) && [...new Set(notarySets)].every(wasHeard);
}

function freeze(ledger: Ledger, ballot: Ballot, bySeat: readonly Committee[]): Ledger {
  const { crs, config } = ballot;
  const seated = seatCommittees(bySeat);
  const nodes = withMembers(ballot.nodes, seated.committees);
  const next = { number: ledger.epoch.number + 1, crs, config, nodes, ...seated };
  return { ...ledger, next, attempt: undefined, sessions: [] };
}

/** The configuration still changes. Added chains go to the sitting notary sets in turn. */
function carryOn(ledger: Ledger, ballot: Ballot): Ledger {
  const { epoch } = ledger;
  const notarySets = Array.from({ length: ballot.config.chains }, (_, chain) =>
    notarySetOf(epoch, chain % epoch.config.chains),
  );
  return freeze(ledger, ballot, [crsSetOf(epoch), ...notarySets]);
}

function startAttempt(
  ledger: Ledger,
  ballot: Ballot,
  start: Pick<Attempt, 'number' | 'passedOver' | 'keyed'>,
): Ledger {
  const { number, passedOver, keyed } = start;
  const elected = elect(ballot.crs, ballot, eligibility(ledger, passedOver));
  // With the keyed committees listed first, a set that is elected again keeps its key.
  const { distinct, seats } = shareSeats([...keyed, ...elected.map((members) => ({ members }))]);
  const occasion = keccakHex(fromHex(ballot.crs), Uint8Array.of(number));
  return {
    ...ledger,
    waitedMs: 0,
    attempt: { ...start, phase: 'deal', seats: seats.slice(keyed.length) },
    sessions: distinct
      .slice(keyed.length)
      .map(({ members }) => startKeyGeneration(dkgOf(occasion, members))),
  };
}

function endRollCall(ledger: Ledger, ballot: Ballot): Ledger {
  const overdue = isOverdue(ledger);
  if (!overdue && !ballot.nodes.every(({ address }) => isPresent(ledger, address))) return ledger;
  if (canElect(ledger, ballot, [])) {
    return startAttempt(ledger, ballot, { number: 0, passedOver: [], keyed: [] });
  }
  // Until the epoch has run its length, waiting for latecomers costs nothing.
  const settled = overdue || ledger.roster.every(({ present }) => present);
  return settled && hasRunItsLength(ledger) ? carryOn(ledger, ballot) : ledger;
}

function endAttempt(ledger: Ledger, ballot: Ballot, attempt: Attempt): Ledger {
  const results = ledger.sessions.map(finishKeyGeneration);
  const keyed = [...attempt.keyed, ...results.filter((result) => result !== undefined)];
  const failed = ledger.sessions.filter((_, index) => results[index] === undefined);
  if (failed.length === 0) {
    const bySeat = attempt.seats.map((index) => at(keyed, index));
    return freeze(ledger, ballot, bySeat);
  }

  const blamed = failed.flatMap((session) =>
    session.members.filter((_, member) => fellShort(session, member)).map((node) => node.address),
  );
  // If too many were late, the fault is more likely the network's: ask them all again.
  const choices = [[...new Set([...attempt.passedOver, ...blamed])], []];
  const passedOver = choices.find((choice) => canElect(ledger, ballot, choice));
  const number = attempt.number + 1;
  if (number === MAX_ATTEMPTS || passedOver === undefined) return carryOn(ledger, ballot);
  return startAttempt(ledger, ballot, { number, passedOver, keyed });
}

function step(ledger: Ledger): Ledger {
  const { opening, beacon, attempt, sessions } = ledger;
  if (ledger.next || opening === undefined || beacon.nextCrs === undefined) return ledger;
  const ballot = { ...opening, crs: beacon.nextCrs };
  if (attempt === undefined) return endRollCall(ledger, ballot);
  const waiting = sessions.some((session) => awaitsAnyone(session, attempt.phase));
  if (waiting && !isOverdue(ledger)) return ledger;
  if (attempt.phase === 'review') return endAttempt(ledger, ballot, attempt);
  return { ...ledger, waitedMs: 0, attempt: { ...attempt, phase: 'review' } };
}

/** Ends every phase that has all its answers or is overdue. */
export function advanceElection(ledger: Ledger): Ledger {
  const stepped = step(ledger);
  return stepped === ledger ? ledger : advanceElection(stepped);
}
