import { keccakHex } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import type { Address, Hash } from '../../encoding/hex.js';
import { MAX_BLOCK_TRANSACTIONS, MAX_CHAINS } from './limits.js';

export interface Ack {
  readonly chain: number;
  readonly height: number;
  readonly hash: Hash;
}

export interface BlockContent {
  readonly epoch: number;
  readonly chain: number;
  /** Starts at 0 in each epoch. */
  readonly height: number;
  /** Zero at height 0. */
  readonly parent: Hash;
  /** Σ of the parent (paper §3.3). Absent at height 0 and in the empty block. */
  readonly parentNotarization: Uint8Array | undefined;
  /** Zero in the empty block, which nobody proposed. */
  readonly proposer: Address;
  readonly timestampMs: number;
  /** At most one for each other chain, by rising chain. */
  readonly acks: readonly Ack[];
  /** Transactions and system messages. */
  readonly transactions: readonly Hash[];
  /** The chain's last block of this epoch. */
  readonly last: boolean;
}

export interface LatticeBlock extends BlockContent {
  readonly hash: Hash;
}

const contentCodec = c.struct<BlockContent>({
  epoch: c.uint,
  chain: c.uintUpTo(MAX_CHAINS - 1),
  height: c.uint,
  parent: c.hash,
  parentNotarization: c.optional(c.fixedBytes(96)),
  proposer: c.address,
  timestampMs: c.uint,
  acks: c.list(c.struct<Ack>({ chain: c.uint32, height: c.uint, hash: c.hash }), MAX_CHAINS),
  transactions: c.hashes(MAX_BLOCK_TRANSACTIONS),
  last: c.bool,
});

export function createBlock(content: BlockContent): LatticeBlock {
  return { ...content, hash: keccakHex(c.encode(contentCodec, content)) };
}

/** The hash is never sent or stored: decoding computes it. */
export const blockCodec = c.mapped(contentCodec, createBlock, (block) => block);
