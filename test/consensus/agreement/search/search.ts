/**
 * Searches every run of three honest notaries and one Byzantine for two different decisions.
 *
 * The Byzantine notary signs everything, so a quorum exists as soon as two honest notaries have
 * voted for it, and the network may then show it to anyone, at any time, or never. Two things keep
 * the search small, and neither loses a run:
 *
 * - Notaries affect each other only through their votes. So each is followed as the set of all the
 *   states that it could be in, given what it has voted and what it could have heard.
 * - No vote depends on a later round, which notary-model.ts checks in every state. So any run can be
 *   sorted by round, and of a finished round only its quorums are remembered.
 */
import { SKIP } from '../../../../src/consensus/model/vote.js';
import { FIRST_COORDINATED_ROUND, inputsUpTo, SIZE, statesOf, VALUES } from './notary-model.js';
import type { Create, Input, State, Vote } from './notary-model.js';

/** The sets of states that a notary could be in, each under a number. */
class Possibilities {
  private readonly sets: number[][] = [];
  private readonly ids = new Map<string, number>();
  private readonly closures = new Map<string, number>();
  private readonly sendings = new Map<number, [Vote, number][]>();
  readonly start = this.idOf([0]);

  constructor(readonly states: State[]) {}

  /** Adds all that it can come to in silence, when it may hear the inputs of this bit mask. */
  closed(set: number, audible: number): number {
    const key = `${set} ${audible}`;
    if (!this.closures.has(key)) {
      const reached = new Set(this.sets[set]);
      for (const id of reached) {
        const { unprompted, prompted } = this.states[id];
        for (const next of unprompted) reached.add(next);
        prompted.forEach((next, input) => audible & (1 << input) && reached.add(next));
      }
      this.closures.set(key, this.idOf(reached));
    }
    return this.closures.get(key);
  }

  /** Each vote that it could send now, with the set that this leaves. */
  votes(set: number): [Vote, number][] {
    if (!this.sendings.has(set)) {
      const byVote = new Map<string, number[]>();
      for (const { unsent, afterSending } of this.sets[set].map((id) => this.states[id])) {
        if (unsent.length === 0) continue;
        const vote = JSON.stringify(unsent[0]);
        if (!byVote.has(vote)) byVote.set(vote, []);
        byVote.get(vote).push(afterSending);
      }
      const votes = [...byVote].map(([vote, after]) => [JSON.parse(vote), this.idOf(after)]);
      this.sendings.set(set, votes);
    }
    return this.sendings.get(set);
  }

  private idOf(states: Iterable<number>): number {
    const sorted = [...new Set(states)].sort((a, b) => a - b);
    const key = sorted.join();
    if (!this.ids.has(key)) this.ids.set(key, this.sets.push(sorted) - 1);
    return this.ids.get(key);
  }
}

interface Honest {
  readonly self: number;
  readonly set: number;
  /** In the current round. */
  readonly precommit?: string;
  readonly commit?: string;
}

interface Situation {
  readonly round: number;
  readonly honest: Honest[];
  /** A bit for each input that exists. */
  readonly audible: number;
  readonly decided: string | undefined;
  readonly story: readonly string[];
}

function exists({ kind, round, value }: Input, honest: Honest[]): boolean {
  if (kind === 'mixed') return honest.filter(({ commit }) => commit).length >= 2;
  if (kind === 'quorum') return honest.filter(({ precommit }) => precommit === value).length >= 2;
  const coordinator = honest.find(({ self }) => self === round % SIZE);
  return !coordinator || coordinator.precommit === value;
}

export interface Findings {
  /** The honest votes of a run that decides two values. */
  fork?: readonly string[];
  notaryStates: number;
  situations: number;
  /** As in `X in round 2`: what some run decides first. */
  readonly decisions: Set<string>;
}

export function search(create: Create, rounds: number): Findings {
  const inputs = inputsUpTo(rounds);
  const findings: Findings = { notaryStates: 0, situations: 0, decisions: new Set() };
  // Notaries that coordinate none of these rounds are alike.
  const everyone = Array.from({ length: SIZE }, (_, self) => self);
  const coordinates = (self: number) =>
    inputs.some(({ round }) => round >= FIRST_COORDINATED_ROUND && round % SIZE === self);
  const roleOf = (self: number) =>
    coordinates(self) ? self : everyone.find((s) => !coordinates(s));
  const models = new Map<number, Possibilities>();
  for (const role of new Set(everyone.map(roleOf))) {
    models.set(role, new Possibilities(statesOf(create, role, inputs)));
    findings.notaryStates += models.get(role).states.length;
  }

  const seen = new Set<string>();
  const queue: Situation[] = [];

  function reach(situation: Situation): void {
    const { round, story } = situation;
    let { audible, decided, honest } = situation;
    inputs.forEach((input, bit) => {
      if (input.round === round && exists(input, honest)) audible |= 1 << bit;
    });
    for (const value of VALUES) {
      if (honest.filter(({ commit }) => commit === value).length < 2) continue;
      if (!decided) findings.decisions.add(`${value} in round ${round}`);
      if ((decided ??= value) !== value) findings.fork ??= story;
    }
    honest = honest.map((one) => ({ ...one, set: models.get(one.self).closed(one.set, audible) }));
    const key = [round, audible, decided, honest.map((one) => JSON.stringify(one)).sort()].join();
    if (seen.has(key)) return;
    seen.add(key);
    queue.push({ round, honest, audible, decided, story });
  }

  for (const byzantine of models.keys()) {
    const roles = everyone.filter((self) => self !== byzantine).map(roleOf);
    const honest = roles.map((self) => ({ self, set: models.get(self).start }));
    reach({ round: 1, honest, audible: 0, decided: undefined, story: [] });
  }
  for (let situation; !findings.fork && (situation = queue.pop());) {
    const { round, honest, story } = situation;
    if (round < rounds) {
      const rested = honest.map(({ self, set }) => ({ self, set }));
      reach({ ...situation, round: round + 1, honest: rested });
    }
    honest.forEach((one, index) => {
      for (const [vote, set] of models.get(one.self).votes(one.set)) {
        if (vote.round !== round) continue;
        const { self, precommit, commit } = { ...one, [vote.phase]: vote.value };
        const line = `${'ABC'[index]}: ${vote.phase} ${round} ${vote.value === SKIP ? 'SKIP' : vote.value}`;
        const changed = honest.with(index, { self, set, precommit, commit });
        reach({ ...situation, honest: changed, story: [...story, line] });
      }
    });
  }
  return { ...findings, situations: seen.size };
}
