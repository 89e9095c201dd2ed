import { chainOf } from '../consensus/host/mempool.js';
import type { CheckedTransaction } from '../transaction/transaction.js';
import { at } from '../util/at.js';

interface Place {
  /** Lower turns are proposed first. */
  readonly turn: number;
  readonly claim: number;
}

/** By turn, and within one in order of arrival. No turn is empty. */
type Line = Map<number, Set<CheckedTransaction>>;

/**
 * The transactions that could be proposed now, by chain. Senders take turns, as flows do in fair
 * queueing: a transaction joins the line as far behind the front as its sender has claims up to
 * it. However much others have sent, a sender's next payment therefore starts near the front.
 */
export class ReadySet {
  private readonly places = new Map<CheckedTransaction, Place>();
  private lines = [new Map<number, Set<CheckedTransaction>>()];
  private front = 0;

  /** `claimed` is the sum of the claims of the sender's transactions, up to and with this one. */
  add(transaction: CheckedTransaction, claim: number, claimed: number): void {
    if (this.places.has(transaction)) return;
    const turn = this.front + claimed;
    this.places.set(transaction, { turn, claim });
    this.route(transaction, turn);
  }

  delete(transaction: CheckedTransaction): void {
    const place = this.places.get(transaction);
    if (place === undefined) return;
    this.places.delete(transaction);
    const line = this.lineOf(transaction);
    const others = line.get(place.turn);
    others?.delete(transaction);
    if (others?.size === 0) line.delete(place.turn);
  }

  /** Moves the front up to the first that waits, so that newcomers cannot pass it for ever. */
  advance(): void {
    const starts = this.lines.flatMap((line) => {
      const [first] = inTurn(line);
      const place = first && this.places.get(first);
      return place ? [place.turn - place.claim] : [];
    });
    if (starts.length > 0) this.front = Math.max(this.front, Math.min(...starts));
  }

  all(): Iterable<CheckedTransaction> {
    return this.places.keys();
  }

  /** Constant time, except when the number of chains has changed. */
  hasAny(chain: number, chains: number): boolean {
    return at(this.linesFor(chains), chain).size > 0;
  }

  of(chain: number, chains: number): Iterable<CheckedTransaction> {
    return inTurn(at(this.linesFor(chains), chain));
  }

  private linesFor(chains: number): Line[] {
    if (chains !== this.lines.length) {
      this.lines = Array.from({ length: chains }, (): Line => new Map());
      for (const [transaction, { turn }] of this.places) this.route(transaction, turn);
    }
    return this.lines;
  }

  private lineOf({ hash }: CheckedTransaction): Line {
    return at(this.lines, chainOf(hash, this.lines.length));
  }

  private route(transaction: CheckedTransaction, turn: number): void {
    const line = this.lineOf(transaction);
    line.set(turn, (line.get(turn) ?? new Set<CheckedTransaction>()).add(transaction));
  }
}

function* inTurn(line: Line): Generator<CheckedTransaction, void> {
  for (const turn of Float64Array.from(line.keys()).sort()) yield* line.get(turn) ?? [];
}
