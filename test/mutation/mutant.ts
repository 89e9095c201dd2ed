/**
 * One way to break one line. All mutants are compiled in at once, each behind a call of the switch,
 * which is made only at a moment when the mutant would act differently from the real code.
 */
export interface Mutant {
  /** Its function, its text and what is done to it. Unlike the line, this outlasts other edits. */
  readonly name: string;
  readonly line: number;
  readonly start: number;
  readonly end: number;
  /** The text that goes before and after it, given the call of its switch. */
  wrap(isOn: string): [string, string];
}

export const CHANGES = {
  'never holds': (isOn) => ['((', `) && !${isOn})`],
  'always holds': (isOn) => ['((', `) || ${isOn})`],
  'is left out': (isOn) => [`{ if (!${isOn}) { `, ' } }'],
  'never fails': (isOn) => ['try { ', ` } catch (error) { if (!${isOn}) throw error; }`],
} satisfies Record<string, Mutant['wrap']>;

const MAX_NAME_LENGTH = 90;

/** Collects the mutants of one source text. */
export class Mutants {
  readonly all: Mutant[] = [];

  constructor(private readonly source: string) {}

  add(owner: string, start: number, end: number, change: keyof typeof CHANGES): void {
    const wrap = CHANGES[change];
    if (this.all.some((other) => other.start === start && other.end === end)) return;
    const text = this.source.slice(start, end).replace(/\s+/g, ' ').slice(0, MAX_NAME_LENGTH);
    const plain = `${owner}: \`${text}\` ${change}`;
    const twins = this.all.filter(({ name }) => name.startsWith(plain)).length;
    const line = this.source.slice(0, start).split('\n').length;
    this.all.push({ name: twins ? `${plain} (${twins + 1})` : plain, line, start, end, wrap });
  }
}

export function instrument(source: string, mutants: Mutant[], switchOf: (m: Mutant) => string) {
  const insertions = mutants.flatMap((mutant) => {
    const [before, after] = mutant.wrap(switchOf(mutant));
    const length = mutant.end - mutant.start;
    // At one place, what closes comes first, and the outer of two encloses the inner.
    return [
      { at: mutant.start, rank: 2 * source.length - length, text: before },
      { at: mutant.end, rank: length, text: after },
    ];
  });
  return insertions
    .sort((a, b) => b.at - a.at || b.rank - a.rank)
    .reduce((result, { at, text }) => result.slice(0, at) + text + result.slice(at), source);
}
