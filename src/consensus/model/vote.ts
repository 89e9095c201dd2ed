import * as c from '../../encoding/codec.js';
import { ZERO_HASH, type Hash } from '../../encoding/hex.js';
import { MAX_COMMITTEE_SIZE } from './limits.js';

export type Phase = 'precommit' | 'commit';

/** The commit of a notary that saw no pre-commit quorum. The paper's ⊥ is the empty block's hash. */
export const SKIP = ZERO_HASH;

export interface Ballot {
  /** An index into the notary set. */
  readonly voter: number;
  readonly value: Hash;
  readonly signature: Uint8Array;
}

export interface Vote extends Ballot {
  readonly phase: Phase;
  /** The first is 1. */
  readonly round: number;
}

/** A quorum of one round: pre-commits of one value, or commits of any. */
export interface Certificate {
  readonly phase: Phase;
  readonly round: number;
  readonly ballots: readonly Ballot[];
}

/** The block that all of a certificate's ballots name, if there is one. */
export function certifiedBlock({ ballots }: Certificate): Hash | undefined {
  const value = ballots[0]?.value;
  return value !== SKIP && ballots.every((ballot) => ballot.value === value) ? value : undefined;
}

export const memberCodec = c.uintUpTo(MAX_COMMITTEE_SIZE - 1);
const phase = c.oneOf('precommit', 'commit');
const ballot: c.Fields<Ballot> = { voter: memberCodec, value: c.hash, signature: c.fixedBytes(65) };

export const voteCodec = c.struct<Vote>({ phase, round: c.uint32, ...ballot });

export const certificateCodec = c.struct<Certificate>({
  phase,
  round: c.uint32,
  ballots: c.list(c.struct(ballot), MAX_COMMITTEE_SIZE),
});

/** What a notary must find again after a crash: its latest votes, and the quorums behind them. */
export interface RoundState {
  precommit?: Vote | undefined;
  commit?: Vote | undefined;
  /** The highest pre-commit quorum seen: the paper's lockvalue and lockround. */
  lock?: Certificate | undefined;
  /** The commit quorum on which a round was last left. */
  exit?: Certificate | undefined;
}
