/**
 * From the roll call to the next epoch's frozen keys (paper §3.3, "Updating Epoch"):
 *
 *     roll call and CRS → elect → deal → review → ready
 *                                  ↑________↓ some key failed
 *
 * With too few nodes, or after the last attempt, the sitting committees carry on instead. Who is
 * elected depends on the protocol version: see active-election.ts.
 */
import { keccakHex } from '../../crypto/hash.js';
import { fromHex } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { dkgOf } from '../dkg/dealing.js';
import { awaitsAnyone, finishKeyGeneration, startKeyGeneration } from '../dkg/key-generation.js';
import { crsSetOf, notarySetOf, type Committee } from '../model/epoch.js';
import { rulesOf, type Rules } from '../model/rules.js';
import { activeElection } from './active-election.js';
import type { Ballot, Election, Slate } from './ballot.js';
import { isOverdue } from './deadline.js';
import type { Attempt, Ledger } from './ledger-state.js';
import { nextVersion } from './next-version.js';
import { isStanding } from './roster.js';
import { seatCommittees, shareSeats, withMembers } from './seats.js';
import { version1Election } from './version-1-election.js';

export const MAX_ATTEMPTS = 4;

const ELECTIONS: Record<Rules['election'], Election> = {
  answered: version1Election,
  active: activeElection,
};

function electionOf({ epoch }: Ledger): Election {
  return ELECTIONS[rulesOf(epoch).election];
}

function freeze(ledger: Ledger, ballot: Ballot, bySeat: readonly Committee[]): Ledger {
  const seated = seatCommittees(bySeat);
  const protocolVersion = nextVersion(ledger, ballot.config.protocolVersion, seated.committees);
  const standing = ballot.nodes.filter(({ address }) => isStanding(ledger, address));
  const next = {
    number: ledger.epoch.number + 1,
    crs: ballot.crs,
    config: { ...ballot.config, protocolVersion },
    nodes: withMembers(standing, seated.committees),
    ...seated,
  };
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
  { bySeat, passedOver }: Slate,
  { number, keyed }: Pick<Attempt, 'number' | 'keyed'>,
): Ledger {
  // With the keyed committees listed first, a set that is elected again keeps its key.
  const { distinct, seats } = shareSeats([...keyed, ...bySeat.map((members) => ({ members }))]);
  const occasion = keccakHex(fromHex(ballot.crs), Uint8Array.of(number));
  return {
    ...ledger,
    waitedMs: 0,
    attempt: { number, phase: 'deal', passedOver, keyed, seats: seats.slice(keyed.length) },
    sessions: distinct
      .slice(keyed.length)
      .map(({ members }) => startKeyGeneration(dkgOf(occasion, members))),
  };
}

function endRollCall(ledger: Ledger, ballot: Ballot): Ledger {
  const slate = electionOf(ledger).elect(ledger, ballot);
  if (slate === 'wait') return ledger;
  if (slate === 'carry on') return carryOn(ledger, ballot);
  return startAttempt(ledger, ballot, slate, { number: 0, keyed: [] });
}

function endAttempt(ledger: Ledger, ballot: Ballot, attempt: Attempt): Ledger {
  const results = ledger.sessions.map(finishKeyGeneration);
  const keyed = [...attempt.keyed, ...results.filter((result) => result !== undefined)];
  const failed = ledger.sessions.filter((_, index) => results[index] === undefined);
  if (failed.length === 0) {
    const bySeat = attempt.seats.map((index) => at(keyed, index));
    return freeze(ledger, ballot, bySeat);
  }

  const number = attempt.number + 1;
  if (number === MAX_ATTEMPTS) return carryOn(ledger, ballot);
  const slate = electionOf(ledger).retry(ledger, attempt, ballot, failed);
  if (slate === 'carry on') return carryOn(ledger, ballot);
  return startAttempt(ledger, ballot, slate, { number, keyed });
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
