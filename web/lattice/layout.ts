/**
 * A delivery has at most one block of each chain, and a block acks only earlier ones. So a column
 * for each delivery and a lane for each chain give every block a place, with all acks pointing left.
 */
import type { DrawnBlock, Live } from '../../src/explorer/api.js';

export interface Placed {
  readonly block: DrawnBlock;
  /** The number of the block that delivered it, or for one that waits, of the first that can. */
  readonly column: number;
  readonly isWaiting: boolean;
  /** The blocks that it acks, and its parent, as far as they are in the drawing. */
  readonly acked: readonly Placed[];
  readonly parent: Placed | undefined;
}

export function keyOf(epoch: number, chain: number, height: number): string {
  return `${epoch}/${chain}/${height}`;
}

export function layOut({ deliveries, waiting }: Pick<Live, 'deliveries' | 'waiting'>): Placed[] {
  const placed = new Map<string, Placed>();

  function place(block: DrawnBlock, firstColumn: number, isWaiting: boolean): void {
    const { epoch, chain, height, acks } = block;
    const key = keyOf(epoch, chain, height);
    // The node's store can be a block ahead of its consensus, which still counts these as waiting.
    if (placed.has(key)) return;
    const parent = placed.get(keyOf(epoch, chain, height - 1));
    const acked = acks.flatMap((ack) => placed.get(keyOf(epoch, ...ack)) ?? []);
    const after = isWaiting ? [parent, ...acked].map((each) => (each?.column ?? 0) + 1) : [];
    placed.set(key, { block, column: Math.max(firstColumn, ...after), isWaiting, acked, parent });
  }

  for (const { number, blocks } of deliveries) {
    for (const block of blocks) place(block, number, false);
  }
  const next = (deliveries.at(-1)?.number ?? 0) + 1;
  // Within a height, a block can ack only one that was made before it.
  const inOrder = waiting.toSorted((a, b) => a.height - b.height || a.timestampMs - b.timestampMs);
  for (const block of inOrder) place(block, next, true);
  return [...placed.values()];
}
