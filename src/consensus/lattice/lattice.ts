import { ZERO_ADDRESS, ZERO_HASH } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { createBlock, type LatticeBlock } from '../model/block.js';
import type { Epoch } from '../model/epoch.js';
import { ForkError } from '../model/fork-error.js';
import type { Proof } from '../model/proof.js';

/** Executed blocks are kept for so many heights, as later blocks may still ack them. */
export const KEPT_HEIGHTS = 8;

export interface Entry {
  readonly block: LatticeBlock;
  /** Σ once it is known. Absent when the block came in a sealed delivery. */
  proof: Proof | undefined;
  readonly enteredAtMs: number;
}

export function notarizationOf(entry: Entry | undefined): Uint8Array | undefined {
  return entry?.proof?.type === 'notarization' ? entry.proof.signature : undefined;
}

/** The recent decided blocks of one epoch's chains. */
export class Lattice {
  readonly chains: readonly number[];
  /** Grows with every block, so that a caller can tell whether anything has changed. */
  size = 0;
  private readonly entries: Entry[][];

  constructor(readonly epoch: Epoch) {
    this.chains = Array.from({ length: epoch.config.chains }, (_, chain) => chain);
    this.entries = this.chains.map(() => []);
  }

  tip(chain: number): Entry | undefined {
    return at(this.entries, chain).at(-1);
  }

  nextHeight(chain: number): number {
    return (this.tip(chain)?.block.height ?? -1) + 1;
  }

  isClosed(chain: number): boolean {
    return this.tip(chain)?.block.last ?? false;
  }

  get(chain: number, height: number): Entry | undefined {
    const entries = at(this.entries, chain);
    return entries[height - (entries[0]?.block.height ?? 0)];
  }

  /** Each chain's blocks from the given height on. */
  blocksFrom(heights: readonly number[]): LatticeBlock[] {
    const blocks = this.entries.flat().map(({ block }) => block);
    return blocks.filter(({ chain, height }) => height >= at(heights, chain));
  }

  /** Takes a chain's next block, or one that it has already. After a restart, any may be first. */
  add(entry: Entry): void {
    const { epoch, chain, height, hash, parent } = entry.block;
    const tip = this.tip(chain)?.block;
    const isNew = !tip || height > tip.height;
    const fits = isNew
      ? !tip || (parent === tip.hash && !tip.last)
      : hash === this.get(chain, height)?.block.hash;
    if (!fits) throw new ForkError(`height ${height} of chain ${chain} in epoch ${epoch}`);
    if (!isNew) return;
    at(this.entries, chain).push(entry);
    this.size++;
  }

  /** The paper's ⊥: the block that a chain gets next if no proposal is decided. */
  emptyBlock(chain: number): LatticeBlock {
    const parent = this.tip(chain)?.block;
    return createBlock({
      epoch: this.epoch.number,
      chain,
      height: this.nextHeight(chain),
      parent: parent?.hash ?? ZERO_HASH,
      parentNotarization: undefined,
      proposer: ZERO_ADDRESS,
      timestampMs: parent?.timestampMs ?? 0,
      acks: [],
      transactions: [],
      last: false,
    });
  }

  forget(executedHeights: readonly number[]): void {
    this.entries.forEach((entries, chain) => {
      const lowestKept = at(executedHeights, chain) - KEPT_HEIGHTS;
      entries.splice(0, lowestKept - (entries[0]?.block.height ?? 0));
    });
  }
}
