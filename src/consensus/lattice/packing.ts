/** Which transactions an honest proposer packs. It always stays within its allowance. */
import type { Hash } from '../../encoding/hex.js';
import { OVERHEAD_BYTES } from '../host/allowances.js';
import type { Context } from '../host/context.js';
import type { NextTransaction, Room } from '../host/mempool.js';
import type { Config } from '../model/epoch.js';
import { blockRoom } from '../model/limits.js';

const TRANSFER_GAS = 21_000;
/** Of the allowance, so much is kept for system messages, and for notaries that count differently... */
const SYSTEM_RESERVE_BYTES = 1024 * 1024;
/** ...and so much more for small transactions, such as payments, token transfers and most calls. */
const SMALL_RESERVE_BYTES = 1024 * 1024;
const SMALL_BYTES = 512;

/** System messages go first, and go even when users' transactions must wait. */
export function pack(context: Context, config: Config, chain: number, congested: boolean): Hash[] {
  const { pools } = context;
  const { chains, gasLimit } = config;
  const room = blockRoom(chains);
  const system = pools.system.select(chain, chains, room);
  if (congested) return system;

  const systemBytes = system.reduce((sum, hash) => sum + (pools.system.get(hash)?.length ?? 0), 0);
  // More than this chain's share of a full Ethereum block could only sit in the carry-over queue.
  const share = Math.max(1, Math.floor(gasLimit / TRANSFER_GAS / chains));
  const count = Math.min(share, room.count - system.length);
  const rest = { count, bytes: room.bytes - systemBytes };
  const users = canAffordFullBlocks(context, chains)
    ? pools.transactions.select(chain, chains, rest)
    : packWithCare(context, config, chain, rest);
  return [...system, ...users];
}

/** Whether `pack` would take a user's transaction. */
export function hasUserWork(context: Context, config: Config, chain: number): boolean {
  const { chains } = config;
  if (!context.pools.transactions.hasWork(chain, chains)) return false;
  if (canAffordFullBlocks(context, chains)) return true;
  return packWithCare(context, config, chain, { ...blockRoom(chains), count: 1 }).length > 0;
}

function canAffordFullBlocks(context: Context, chains: number): boolean {
  const { count, bytes } = blockRoom(chains);
  return spareOf(context, chains).large >= bytes + count * OVERHEAD_BYTES;
}

/** What one block may weigh. A proposer may win on every chain at once. */
function spareOf({ allowances, keys }: Context, chains: number): { small: number; large: number } {
  const left = allowances.leftFor(keys.identity.address) - SYSTEM_RESERVE_BYTES;
  return { small: left / chains, large: (left - SMALL_RESERVE_BYTES) / chains };
}

/**
 * Small transactions get all that is forgiven before a large one gets any, so the loss of one must
 * cost somebody a fee. Those that declare most of a block could overflow the carry-over queue for
 * the price of one a block, and one that the queue has let go could come back for nothing.
 */
function countsAsSmall({ raw, gasLimit, wasReleased }: NextTransaction, config: Config): boolean {
  return raw.length <= SMALL_BYTES && gasLimit <= config.gasLimit / 2 && !wasReleased;
}

/**
 * Senders have wasted most of this node's allowance. It now risks one transaction of each, and
 * large ones wait in turn while small ones go on.
 */
function packWithCare(context: Context, config: Config, chain: number, room: Room): Hash[] {
  const { chains } = config;
  const spare = spareOf(context, chains);
  const chosen: Hash[] = [];
  let weight = 0;
  let isLargeWaiting = false;
  for (const next of context.pools.transactions.nextOfEachSender(chain, chains)) {
    if (chosen.length >= room.count) break;
    const [{ hash, raw }, isSmall] = [next, countsAsSmall(next, config)];
    const heavier = weight + raw.length + OVERHEAD_BYTES;
    if (!isSmall && isLargeWaiting) continue;
    if (heavier <= (isSmall ? spare.small : spare.large) && weight + raw.length <= room.bytes) {
      chosen.push(hash);
      weight = heavier;
    } else if (isSmall) break;
    else isLargeWaiting = true;
  }
  return chosen;
}
