import type { Context } from '../host/context.js';
import type { Decided } from '../host/vote-log.js';
import type { Message } from '../model/messages.js';
import { verifyProof } from '../model/proof.js';
import { Signatures } from '../model/signatures.js';
import type { Frontier } from '../model/slot.js';
import type { Verdict } from '../model/verdict.js';
import { notarizationOf, type Lattice } from './lattice.js';

/** How many heights past a chain's tip are taken from peers, and given to one that lags. */
const REACH_HEIGHTS = 8;

/** Decided blocks that pass between nodes: to those outside a notary set, and to laggards. */
export class BlockExchange {
  private readonly waiting = new Map<string, Decided>();

  constructor(
    private readonly context: Context,
    private readonly lattice: Lattice,
  ) {}

  onDecided({ block, proof }: Decided): Verdict {
    const { lattice } = this;
    const { chain, height, hash } = block;
    if (chain >= lattice.chains.length) return 'reject';
    const tip = lattice.tip(chain);
    const ahead = height - lattice.nextHeight(chain);
    const notarizesTip =
      tip?.block.hash === hash && proof.type === 'notarization' && !notarizationOf(tip);
    const isNew = ahead >= 0 && ahead < REACH_HEIGHTS && !this.waiting.has(`${chain}/${height}`);
    if (!notarizesTip && !isNew) return 'ignore';

    const signatures = new Signatures(this.context.genesisHash, lattice.epoch, chain, height);
    if (!verifyProof(signatures, hash, proof)) return 'reject';
    if (notarizesTip) tip.proof = proof;
    else this.waiting.set(`${chain}/${height}`, { block, proof });
    return 'accept';
  }

  /** The chain's next block, if a peer has sent it. */
  next(chain: number): Decided | undefined {
    return this.waiting.get(`${chain}/${this.lattice.nextHeight(chain)}`);
  }

  forgetEntered(): void {
    for (const [key, { block }] of this.waiting) {
      if (block.height < this.lattice.nextHeight(block.chain)) this.waiting.delete(key);
    }
  }

  /** The first block of each chain that this node lacks, or lacks Σ for. */
  needs(): Frontier {
    const { lattice } = this;
    const heights = lattice.chains.map((chain) => {
      const tip = lattice.tip(chain);
      return tip ? tip.block.height + (notarizationOf(tip) ? 1 : 0) : 0;
    });
    return { epoch: lattice.epoch.number, heights };
  }

  /** What a peer needs, but for blocks so fresh that it is likely deciding them itself. */
  answer({ epoch, heights }: Frontier): Message[] {
    const { lattice, context } = this;
    if (epoch !== lattice.epoch.number) return [];
    const settledMs = context.clock.steadyMs - lattice.epoch.config.lambdaMs;
    const messages: Message[] = [];
    heights.slice(0, lattice.chains.length).forEach((first, chain) => {
      for (let height = first; height < first + REACH_HEIGHTS; height++) {
        const entry = lattice.get(chain, height);
        if (!entry || entry.enteredAtMs > settledMs) return;
        if (entry.proof) messages.push({ type: 'decided', block: entry.block, proof: entry.proof });
      }
    });
    return messages;
  }
}
