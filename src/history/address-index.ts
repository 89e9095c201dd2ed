/** Reads the address index. Each answer takes a seek or two, however long the chain is. */
import * as c from '../encoding/codec.js';
import type { Address } from '../encoding/hex.js';
import type { ChainStore } from '../storage/chain-store.js';
import type { Database, Range } from '../storage/database.js';
import { locationCodec, type Location } from '../storage/records.js';
import { UserError } from '../util/user-error.js';
import { NO_EFFECTS } from './effects.js';
import { pageOf, type Page, type PageRequest } from './page.js';
import * as records from './records.js';
import { KEY, type Creation, type KeptEffects, type Progress, type Timeline } from './records.js';
import type { Standard } from './transfers.js';

/** A token that an address has received. Its contract knows how much of it is left. */
export interface Holding {
  readonly token: Address;
  readonly standard: Standard;
  /** The lowest of the ids received, for the standards that have them. */
  readonly ids: readonly bigint[];
  readonly hasMoreIds: boolean;
}

export interface IndexStatus extends Omit<Progress, 'lastHash'> {
  /** Why the index has stopped growing, if it has. */
  readonly failure: string | undefined;
}

/** The thread that writes the index, as its readers see it. */
export interface IndexWriter {
  readonly progress: Progress;
  readonly failure: string | undefined;
  /** Resolves once the index has this block, or as soon as that is not worth waiting for. */
  reach(number: number): Promise<void>;
}

/** An index that is above that of any transaction or log in a block. */
export const END_OF_BLOCK = 2 ** 32 - 2;
const MAX_IDS = 32;

export class AddressIndex {
  constructor(
    private readonly store: ChainStore,
    private readonly db: Database,
    private readonly writer: IndexWriter,
  ) {}

  status(): IndexStatus {
    const { progress, failure } = this.writer;
    const { lastBlock, untraced } = progress;
    const firstBlock = Math.max(progress.firstBlock, this.store.firstBlock());
    const isKept = untraced && untraced.lastBlock >= firstBlock;
    return { firstBlock, lastBlock, untraced: isKept ? untraced : undefined, failure };
  }

  /** Gives the index a moment to reach the head, so that a client finds what it has a receipt for. */
  async settle(): Promise<{ hasHead: boolean }> {
    const { number } = this.store.extent();
    await this.writer.reach(number);
    return { hasHead: this.writer.progress.lastBlock >= number };
  }

  async page(timeline: Timeline, address: Address, request: PageRequest): Promise<Page> {
    const { direction, from, size } = request;
    const { firstBlock, lastBlock } = this.status();
    let low = { number: firstBlock, index: 0 };
    let high = { number: lastBlock + 1, index: 0 };
    if (from && direction === 'before' && from.number <= lastBlock) high = from;
    if (from && direction === 'after' && from.number >= firstBlock) {
      low = { number: Math.min(from.number, lastBlock + 1), index: from.index + 1 };
    }
    const entries = await this.#entries({
      gte: KEY.entry(timeline, address, low),
      lt: KEY.entry(timeline, address, high),
      reverse: direction === 'before',
      limit: size + 1,
    });
    const locations = entries.map(([key]) => records.locationIn(key));
    return pageOf(locations, size);
  }

  /** An address's transactions. Otterscan's cursor is a block number, so no block is split. */
  async pageOfWholeBlocks(address: Address, request: PageRequest): Promise<Page> {
    const page = await this.page('transactions', address, request);
    const from = page.locations.at(-1);
    if (!from || !page.hasMore) return page;
    const size = this.store.header(from.number)?.transactionCount ?? 0;
    const next = await this.page('transactions', address, { ...request, from, size });
    const rest = next.locations.filter(({ number }) => number === from.number);
    return {
      locations: [...page.locations, ...rest],
      hasMore: rest.length < next.locations.length,
    };
  }

  locate(sender: Address, nonce: bigint): Location | undefined {
    return this.#read(KEY.nonce(sender, nonce), locationCodec);
  }

  creation(contract: Address): Creation | undefined {
    return this.#read(KEY.creation(contract), records.creationCodec);
  }

  /** Undefined if the index has not run that transaction. */
  effects(location: Location): KeptEffects | undefined {
    const { number } = location;
    const { firstBlock, lastBlock, untraced } = this.status();
    const kept = this.#read(KEY.effects(location), records.effectsCodec);
    const isInGap = untraced && number >= untraced.firstBlock && number <= untraced.lastBlock;
    return kept ?? (number < firstBlock || number > lastBlock || isInGap ? undefined : NO_EFFECTS);
  }

  /** In the order of the tokens' addresses, from the one after `after`. */
  async holdings(holder: Address, after: Address | undefined, count: number): Promise<Holding[]> {
    const found: Holding[] = [];
    const lt = records.endOf(KEY.holding(holder));
    while (found.length < count) {
      const passed = found.at(-1)?.token ?? after;
      const gte = passed ? records.endOf(KEY.holding(holder, passed)) : KEY.holding(holder);
      const entries = await this.#entries({ gte, lt, limit: MAX_IDS + 1 });
      const [first] = entries;
      if (!first) break;
      const { token } = records.holdingIn(first[0]);
      const ids = entries
        .map(([key]) => records.holdingIn(key))
        .filter((each) => each.token === token && each.id !== '0x')
        .map(({ id }) => BigInt(id));
      const standard = c.decode(records.standardCodec, first[1]);
      found.push({ token, standard, ids: ids.slice(0, MAX_IDS), hasMoreIds: ids.length > MAX_IDS });
    }
    return found;
  }

  #read<T>(key: Uint8Array, codec: c.Codec<T>): T | undefined {
    try {
      const found = this.db.get(key);
      return found && c.decode(codec, found);
    } catch (cause) {
      throw unreadable(cause);
    }
  }

  #entries(range: Range): ReturnType<Database['entries']> {
    return this.db.entries(range).catch((cause: unknown) => {
      throw unreadable(cause);
    });
  }
}

/** Not a StorageError, which would stop the node: a validator can do without its index. */
function unreadable(cause: unknown): UserError {
  const advice = "delete the node's address-index folder while it is stopped, and it is rebuilt";
  return new UserError(`the address index cannot be read; ${advice}`, { cause });
}
