import { at } from '../util/at.js';
import type { SenderQueue } from './sender-queue.js';

/** A sender's standing, which is that of its highest nonce: only that one can go without harm. */
interface Standing {
  readonly queue: SenderQueue;
  /** How many of its transactions cannot run. */
  readonly stuck: number;
  /** How much of a block the others claim. */
  readonly claimed: number;
  readonly feeCap: bigint;
  readonly sequence: number;
}

/**
 * What cannot run goes first, from whoever has the most of it, as it costs its sender nothing.
 * Then whoever claims the most gives way, whatever its fee cap, since a cap is only declared. Then
 * the lowest fee cap goes. Among equals the latest goes, so that getting in takes a better offer.
 */
function goesBefore(a: Standing, b: Standing): boolean {
  if (a.stuck !== b.stuck) return a.stuck > b.stuck;
  if (a.claimed !== b.claimed) return a.claimed > b.claimed;
  return a.feeCap === b.feeCap ? a.sequence > b.sequence : a.feeCap < b.feeCap;
}

/** A binary heap of senders, so that a full pool admits as fast as an empty one. */
export class EvictionOrder {
  private readonly heap: Standing[] = [];
  private readonly indexes = new Map<SenderQueue, number>();
  private sequence = 0;

  /** The sender whose highest nonce should go first. */
  first(): SenderQueue | undefined {
    return this.heap[0]?.queue;
  }

  /** Places a sender that has transactions, or moves it after a change. */
  update(queue: SenderQueue): void {
    const { transactions, runnable, claimed } = queue;
    const feeCap = at(transactions, transactions.length - 1).maxFeePerGas;
    const stuck = transactions.length - runnable;
    const index = this.indexes.get(queue) ?? this.heap.length;
    this.sift({ queue, stuck, claimed, feeCap, sequence: this.sequence++ }, index);
  }

  delete(queue: SenderQueue): void {
    const index = this.indexes.get(queue);
    if (index === undefined) return;
    this.indexes.delete(queue);
    const last = this.heap.pop();
    if (last !== undefined && last.queue !== queue) this.sift(last, index);
  }

  /** Moves the hole at `start` up or down to where this standing belongs. */
  private sift(standing: Standing, start: number): void {
    const { heap } = this;
    let hole = start;
    while (hole > 0 && goesBefore(standing, at(heap, (hole - 1) >> 1))) {
      this.put(at(heap, (hole - 1) >> 1), hole);
      hole = (hole - 1) >> 1;
    }
    for (let child = 2 * hole + 1; hole >= start && child < heap.length; child = 2 * hole + 1) {
      if (child + 1 < heap.length && goesBefore(at(heap, child + 1), at(heap, child))) child++;
      if (!goesBefore(at(heap, child), standing)) break;
      this.put(at(heap, child), hole);
      hole = child;
    }
    this.put(standing, hole);
  }

  private put(standing: Standing, index: number): void {
    this.heap[index] = standing;
    this.indexes.set(standing.queue, index);
  }
}
