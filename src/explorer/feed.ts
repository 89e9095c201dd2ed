import type { LatticeBlock } from '../consensus/model/block.js';
import type { Backend } from '../rpc/chain/backend.js';
import { RecentMap } from '../util/recent-map.js';
import type { DrawnBlock, DrawnDelivery, Live } from './api.js';

export const MAX_LANES = 12;
export const MAX_DELIVERIES = 32;
/** Of lattice blocks decoded for one answer, so that a wide lattice gets a shorter history. */
const MAX_BLOCKS_READ = 2048;
const THROUGHPUT_SECONDS = 60;

export interface FeedSources {
  readonly backend: Pick<Backend, 'store' | 'onBlock'>;
  readonly status: () => Pick<Live, 'synced' | 'bestKnownNumber' | 'epoch'>;
  readonly unexecutedBlocks: () => readonly LatticeBlock[];
}

/** The front page's view of the chain. While nobody looks, it costs a header read for each block. */
export class Feed {
  private readonly executedAtMs = new RecentMap<number, number>(MAX_DELIVERIES);
  private readonly transactionsBySecond = new RecentMap<number, number>(THROUGHPUT_SECONDS + 1);
  private readonly drawn = new RecentMap<number, DrawnDelivery | undefined>(2 * MAX_DELIVERIES);
  private notedNumber: number;

  constructor(private readonly sources: FeedSources) {
    this.notedNumber = sources.backend.store.extent().number;
    sources.backend.onBlock(() => this.noteNewBlocks());
  }

  read(after: number): Live {
    this.noteNewBlocks();
    const { store } = this.sources.backend;
    const { synced, bestKnownNumber, epoch } = this.sources.status();
    const number = this.notedNumber;
    const timestampMs = store.header(number)?.timestampMs ?? 0;
    const most = Math.min(MAX_DELIVERIES, Math.ceil(MAX_BLOCKS_READ / epoch.chains));
    const numbers = range(Math.max(after, number - most, store.firstBlock() - 1) + 1, number + 1);
    const second = Math.floor(timestampMs / 1000);
    return {
      genesisHash: store.genesisHash,
      nowMs: Date.now(),
      head: { number, timestampMs },
      synced,
      bestKnownNumber,
      epoch,
      lanes: Math.min(epoch.chains, MAX_LANES),
      throughput: range(second - THROUGHPUT_SECONDS, second).map(
        (each) => this.transactionsBySecond.get(each) ?? 0,
      ),
      deliveries: numbers.flatMap((each) => this.drawn.remember(each, () => this.draw(each)) ?? []),
      waiting: drawBlocks(this.sources.unexecutedBlocks()),
    };
  }

  private noteNewBlocks(): void {
    const { store } = this.sources.backend;
    this.notedNumber = Math.max(this.notedNumber, store.firstBlock() - 1);
    for (let header; (header = store.header(this.notedNumber + 1)); this.notedNumber++) {
      const { number, timestamp, transactionCount } = header;
      const before = this.transactionsBySecond.get(timestamp) ?? 0;
      this.transactionsBySecond.set(timestamp, before + transactionCount);
      this.executedAtMs.set(number, Date.now());
    }
  }

  private draw(number: number): DrawnDelivery | undefined {
    const { store } = this.sources.backend;
    const header = store.header(number);
    const delivery = store.sealedDelivery(number)?.delivery;
    if (!header || !delivery) return undefined;
    return {
      number,
      hash: header.hash,
      timestampMs: header.timestampMs,
      executedAtMs: this.executedAtMs.get(number),
      transactionCount: header.transactionCount,
      blocks: drawBlocks(delivery.blocks),
    };
  }
}

function range(first: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - first) }, (_, index) => first + index);
}

function drawBlocks(blocks: readonly LatticeBlock[]): DrawnBlock[] {
  const hasLane = ({ chain }: { chain: number }): boolean => chain < MAX_LANES;
  return blocks
    .filter(hasLane)
    .map(({ epoch, chain, height, proposer, timestampMs, ...block }) => ({
      epoch,
      chain,
      height,
      proposer,
      timestampMs,
      entries: block.transactions.length,
      acks: block.acks.filter(hasLane).map((ack) => [ack.chain, ack.height]),
    }));
}
