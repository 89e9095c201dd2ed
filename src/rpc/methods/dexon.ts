/** The lattice, the epochs and the seals behind the Ethereum blocks. */
import { chainOf } from '../../consensus/host/mempool.js';
import type { Epoch } from '../../consensus/model/epoch.js';
import type { Hash } from '../../encoding/hex.js';
import { RecentMap } from '../../util/recent-map.js';
import { findHeader, requireHeader } from '../chain/find-block.js';
import { formatDelivery, formatEpoch } from '../format/consensus.js';
import { quantity } from '../format/quantity.js';
import { blockId } from '../params/block-id.js';
import { method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

/** An epoch holds its key generations' transcripts, so it is slow to decode. */
const CACHED_EPOCHS = 4;

const epochId: p.Parser<number | 'latest'> = (value, name) =>
  value === 'latest' ? value : p.count(value, name);

export function dexonMethods({ backend }: Context): Methods {
  const { store, pool } = backend;
  const epochs = new RecentMap<number, Epoch>(CACHED_EPOCHS);

  function findEpoch(number: number): Epoch | undefined {
    const epoch = epochs.get(number) ?? store.epoch(number)?.epoch;
    if (epoch) epochs.set(number, epoch);
    return epoch;
  }

  function requireEpoch(number: number): Epoch {
    const epoch = findEpoch(number);
    if (!epoch) throw new Error(`epoch ${number} has blocks, but is not stored`);
    return epoch;
  }

  /** An epoch begins with the last block of the one before. */
  function currentEpoch(): Epoch {
    const { epoch } = store.head();
    return findEpoch(epoch + 1) ?? requireEpoch(epoch);
  }

  function statusOf(hash: Hash): object {
    const chainIn = ({ config }: Epoch): string => quantity(chainOf(hash, config.chains));
    const location = store.locate(hash);
    if (location) {
      const { epoch } = requireHeader(store, location.number);
      return { status: 'executed', chain: chainIn(requireEpoch(epoch)) };
    }
    const found = pool.status(hash);
    // The pool forgets at a restart what execution dropped; the store does not.
    const reason = found.status === 'unknown' ? store.dropReason(hash) : undefined;
    const chain = chainIn(currentEpoch());
    return reason === undefined ? { ...found, chain } : { status: 'dropped', reason, chain };
  }

  return {
    dexon_getDelivery: method({ block: blockId }, ({ block }) => {
      const header = findHeader(store, block);
      const sealed = header && store.sealedDelivery(header.number);
      if (!sealed) return null;
      return formatDelivery(store.genesisHash, sealed, requireEpoch(sealed.delivery.epoch));
    }),
    dexon_getEpoch: method({ epoch: p.withDefault(epochId, 'latest') }, ({ epoch }) => {
      const stored = store.epoch(epoch === 'latest' ? currentEpoch().number : epoch);
      return stored && formatEpoch(stored);
    }),
    dexon_getTransactionStatus: method({ hash: p.hash }, ({ hash }) => statusOf(hash)),
    dexon_nodeInfo: method({}, () => backend.nodeInfo()),
    dexon_status: method({}, () => backend.status()),
  };
}
