/** A faulty notary that fills its blocks with what will never run, in the simulator. */
import { readMessage } from '../../../src/consensus/epoch/messages.js';
import { ALLOWANCE_BYTES, OVERHEAD_BYTES } from '../../../src/consensus/host/allowances.js';
import { chainOf, isSystemMessage } from '../../../src/consensus/host/mempool.js';
import { MAX_BLOCK_BYTES } from '../../../src/consensus/model/limits.js';
import { keccakHex } from '../../../src/crypto/hash.js';
import { RecentMap } from '../../../src/util/recent-map.js';
import type { SimulatedNode } from '../../sim/node.js';
import { GENESIS_TIME_MS, type World } from '../../sim/world.js';

const PIECES = 4;

export const allowancesAt = (node: SimulatedNode) => node.running.replica.engine.context.allowances;

/** As if this validator had already wasted all of its allowance but so much. */
export function leave(world: World, { endpoint }: SimulatedNode, leftBytes: number): void {
  for (const allowances of world.nodes.map(allowancesAt)) {
    allowances.debts.set(endpoint.address, ALLOWANCE_BYTES - leftBytes);
    allowances.timeMs = GENESIS_TIME_MS + world.scheduler.nowMs;
  }
}

export function garbage(bytes: number, serial: number): Uint8Array {
  const raw = Buffer.alloc(bytes, 0x7f);
  raw.writeUInt32BE(serial, 1);
  return new Uint8Array(raw);
}

/** A careful one packs just what the others will still take. Otherwise its blocks are full. */
export function packJunk(node: SimulatedNode, { isCareful = true, make = garbage } = {}): void {
  const { pool } = node.running;
  const allowances = allowancesAt(node);
  const [leftFor, get] = [allowances.leftFor.bind(allowances), pool.get.bind(pool)];
  const made = new RecentMap<string, Uint8Array>(256);
  let serial = 0;
  node.behaviour = (message) => [message];
  allowances.leftFor = () => Infinity;
  pool.get = (hash) => made.get(hash) ?? get(hash);
  pool.select = (chain, chains, room) => {
    const left = isCareful ? leftFor(node.endpoint.address) : Infinity;
    const bytes = Math.floor(Math.min(left, room.bytes) / PIECES) - OVERHEAD_BYTES;
    const hashes = [];
    while (bytes > MAX_BLOCK_BYTES / 2048 && hashes.length < PIECES) {
      const raw = make(bytes, serial++);
      const hash = keccakHex(raw);
      if (chainOf(hash, chains) !== chain) continue;
      made.set(hash, raw);
      hashes.push(hash);
    }
    return hashes;
  };
}

/** What the chain holds of this node's transactions from this block on, with their hashes. */
export function bytesOrderedBy(world: World, { endpoint }: SimulatedNode, first = 1): number {
  // Its true system messages are no junk.
  const counts = (raw) => !isSystemMessage(raw) || !readMessage(world.genesisHash, raw);
  let bytes = 0;
  for (const { full } of world.checks.chain.slice(first)) {
    const bodies = [...full.bodies];
    for (const { proposer, transactions } of full.delivery.blocks) {
      const own = bodies.splice(0, transactions.length).filter(counts);
      if (proposer !== endpoint.address) continue;
      bytes += own.reduce((sum, raw) => sum + raw.length + OVERHEAD_BYTES, 0);
    }
  }
  return bytes;
}
