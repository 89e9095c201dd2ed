/**
 * Every state of one honest notary, found by running the real `Agreement` class. An adversary
 * answers each question that the class asks its host, so every timing and every leader is covered.
 */
import assert from 'node:assert/strict';
import type { Agreement, AgreementHost } from '../../../../src/consensus/agreement/agreement.js';
import { maxFaulty } from '../../../../src/consensus/model/quorum.js';
import { SKIP, type RoundState } from '../../../../src/consensus/model/vote.js';

export const SIZE = 4;
export const VALUES = ['X', 'Y', '⊥'];
export const FIRST_COORDINATED_ROUND = maxFaulty(SIZE) + 2;

export type Create = (host: AgreementHost, memory: RoundState) => Agreement;

export interface Vote {
  readonly phase: 'precommit' | 'commit';
  readonly round: number;
  readonly value: string;
}

/**
 * Other notaries' votes reach the class as the quorums that they complete: of pre-commits for a
 * value, or of mixed commits. Only the coordinator's pre-commit matters alone, as advice.
 */
export interface Input {
  readonly kind: 'quorum' | 'mixed' | 'advice';
  readonly round: number;
  readonly value: string;
}

export function inputsUpTo(rounds: number): Input[] {
  const inputs: Input[] = [];
  for (let round = 1; round <= rounds; round++) {
    const kinds = round < FIRST_COORDINATED_ROUND ? ['quorum'] : ['quorum', 'advice'];
    for (const kind of kinds) for (const value of VALUES) inputs.push({ kind, round, value });
    if (round < rounds) inputs.push({ kind: 'mixed', round, value: SKIP });
  }
  return inputs;
}

/** An input, a crash and restart, or one step with the host's answers to its questions. */
type Action = Input | 'restart' | number[];

/** The real class, on a host whose answers are given. */
class Run {
  /** Cast in the last action. */
  votes: Vote[] = [];
  /** How many answers each question of the last action could have had. */
  choices: number[] = [];
  /** The latest round that it has voted in or seen a quorum of, and its last vote's place. */
  latestRound = 0;
  private lastPlace = 0;
  private answers: number[] = [];
  private stored: RoundState = {};
  private agreement: Agreement;
  private readonly host: AgreementHost;

  constructor(
    private readonly create: Create,
    self: number,
  ) {
    const ask = (options) => options[this.answers[this.choices.push(options.length) - 1] ?? 0];
    const askWhether = () => ask([false, true]);
    this.host = {
      size: SIZE,
      self,
      lambdaMs: 1,
      clock: { steadyMs: 0, reached: askWhether },
      quorumHeard: askWhether,
      isAvailable: askWhether,
      settledLeader: () => ask([undefined, ...VALUES]),
      bestAvailable: () => ask(VALUES),
      relay() {},
      remember: (memory) => (this.stored = { ...memory }),
      cast: (phase, round, value) => {
        this.votes.push({ phase, round, value });
        this.checkOrder(phase, round);
        // The class keeps its votes only to send them again, so their values are no part of its state.
        return { phase, round, voter: self };
      },
    };
    this.apply('restart');
  }

  apply(action: Action): void {
    [this.votes, this.choices] = [[], []];
    if (action === 'restart') this.agreement = this.create(this.host, { ...this.stored });
    else if (Array.isArray(action)) this.step(action);
    else this.hear(action);
    assert(!this.agreement.decision, 'it decided without a quorum of commits');
  }

  /** All that its future depends on. The adversary's answers stand in for the clock. */
  get key(): string {
    const { host, tally, round, memory, certifiedIn, mixedCommits, ...rest } = this.agreement;
    const advice = tally.get('precommit', round, round % SIZE)?.value;
    const lockOf = ({ lock }) => lock && lock.round + lock.ballots[0].value;
    const [live, stored] = [memory, this.stored].map((each) =>
      [each.precommit?.round, each.commit?.round, each.exit?.round, lockOf(each)].join(),
    );
    const certified = VALUES.map((value) => certifiedIn.get(value));
    const others = JSON.stringify({ ...rest, stepBeganMs: undefined });
    const own = [host.self, this.latestRound, this.lastPlace];
    return [round, live, stored, certified, mixedCommits?.round, advice, others, own].join(' ');
  }

  get round(): number {
    return this.agreement.round;
  }

  private step(answers: number[]): void {
    this.answers = answers;
    this.agreement.step();
  }

  private hear({ kind, round, value }: Input): void {
    if (kind === 'advice') {
      return this.agreement.addVote({ phase: 'precommit', round, value, voter: round % SIZE });
    }
    this.latestRound = Math.max(this.latestRound, round);
    const phase = kind === 'quorum' ? 'precommit' : 'commit';
    this.agreement.addCertificate({ phase, round, ballots: [{ value }] });
  }

  /** What lets the search take the rounds one after another. */
  private checkOrder(phase: string, round: number): void {
    const place = 2 * round + (phase === 'commit' ? 1 : 0);
    assert(place > this.lastPlace, 'it voted twice, or out of order');
    assert(round >= this.latestRound, 'it voted in a round after seeing a quorum of a later one');
    [this.lastPlace, this.latestRound] = [place, round];
  }
}

export interface State {
  /** Signed, and yet to be sent. Nothing else happens until they are. */
  readonly unsent: readonly Vote[];
  /** After it sends the first of them. */
  afterSending?: number;
  /** After a step or a restart. */
  readonly unprompted: number[];
  /** After each input. */
  readonly prompted: number[];
}

/** The first state is the one that a notary starts in. */
export function statesOf(create: Create, self: number, inputs: readonly Input[]): State[] {
  const states: State[] = [];
  const ids = new Map<string, number>();
  const unexplored: [State, Action[]][] = [];

  function replay(path: Action[]): Run {
    const run = new Run(create, self);
    for (const action of path) run.apply(action);
    return run;
  }

  function idOf(path: Action[], run = replay(path), unsent = run.votes): number {
    const key = run.key + JSON.stringify(unsent);
    if (!ids.has(key)) {
      const state: State = { unsent, unprompted: [], prompted: [] };
      ids.set(key, states.push(state) - 1);
      if (unsent.length > 0) state.afterSending = idOf(path, run, unsent.slice(1));
      else unexplored.push([state, path]);
    }
    return ids.get(key);
  }

  idOf([]);
  for (const [state, path] of unexplored) {
    const { round } = replay(path);
    for (const input of inputs) {
      // Advice is read only in its own round, and a coordinator takes none.
      const isMoot = input.kind === 'advice' && (input.round !== round || round % SIZE === self);
      state.prompted.push(idOf(isMoot ? path : [...path, input], undefined, []));
    }
    state.unprompted.push(idOf([...path, 'restart']));
    for (let answers: number[] | undefined = []; answers;) {
      const run = replay([...path, answers]);
      state.unprompted.push(idOf([...path, answers], run));
      answers = nextAnswers(answers, run.choices);
    }
  }
  return states;
}

/** Counts through all answers, like an odometer whose wheels depend on those before them. */
function nextAnswers(answers: number[], choices: number[]): number[] | undefined {
  const given = choices.map((_, question) => answers[question] ?? 0);
  const last = given.findLastIndex((answer, question) => answer + 1 < choices[question]);
  return last < 0 ? undefined : [...given.slice(0, last), given[last] + 1];
}
