/** t: the most Byzantine members that a committee of this size tolerates. */
export function maxFaulty(size: number): number {
  return Math.floor((size - 1) / 3);
}

/** Any two sets of this many share an honest member. The paper's 2t+1 does so only at n = 3t+1. */
export function quorum(size: number): number {
  return Math.floor((2 * size) / 3) + 1;
}

/** t+1: so many members include an honest one, and so many shares make a threshold signature. */
export function threshold(size: number): number {
  return maxFaulty(size) + 1;
}
