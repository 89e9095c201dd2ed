import { keccak256 } from '../crypto/hash.js';
import type { Address, Hash, Hex } from '../encoding/hex.js';
import { rlpBytes, rlpHex, rlpList, rlpUint } from '../encoding/rlp-writer.js';

export interface Log {
  readonly address: Address;
  readonly topics: readonly Hash[];
  readonly data: Uint8Array;
}

export interface Receipt {
  readonly succeeded: boolean;
  readonly gasUsed: number;
  readonly logs: readonly Log[];
}

export interface ExecutedTransaction extends Receipt {
  readonly hash: Hash;
  readonly raw: Uint8Array;
  readonly sender: Address;
  readonly blockNumber: number;
  readonly index: number;
  readonly cumulativeGasUsed: number;
  /** The index in the block of its first log. */
  readonly firstLogIndex: number;
}

export const BLOOM_BYTES = 256;
const EMPTY_BLOOM_ITEM = rlpBytes(new Uint8Array(BLOOM_BYTES));

export function bloomOf(logs: readonly Log[]): Uint8Array {
  const terms = new Set<Hex>();
  for (const { address, topics } of logs) {
    terms.add(address);
    for (const topic of topics) terms.add(topic);
  }
  const bloom = Buffer.allocUnsafe(BLOOM_BYTES).fill(0);
  for (const term of terms) {
    const hash = keccak256(Buffer.from(term.slice(2), 'hex'));
    for (let offset = 0; offset < 6; offset += 2) {
      const bit = (((hash[offset] ?? 0) << 8) | (hash[offset + 1] ?? 0)) & 2047;
      const index = BLOOM_BYTES - 1 - (bit >> 3);
      bloom[index] = (bloom[index] ?? 0) | (1 << (bit & 7));
    }
  }
  return bloom;
}

export function mergeBloom(into: Uint8Array, bloom: Uint8Array): void {
  for (let i = 0; i < BLOOM_BYTES; i++) into[i] = (into[i] ?? 0) | (bloom[i] ?? 0);
}

export function encodeLogs(logs: readonly Log[]): Uint8Array {
  return rlpList(
    logs.map((log) =>
      rlpList([rlpHex(log.address), rlpList(log.topics.map(rlpHex)), rlpBytes(log.data)]),
    ),
  );
}

/** Ethereum's encoding: a value of the receipts trie. */
export function encodeReceipt(
  receipt: Pick<ExecutedTransaction, 'raw' | 'succeeded' | 'cumulativeGasUsed' | 'logs'>,
  bloom = receipt.logs.length > 0 ? bloomOf(receipt.logs) : undefined,
): Uint8Array {
  const { raw, succeeded, cumulativeGasUsed, logs } = receipt;
  const encoded = rlpList([
    rlpUint(succeeded ? 1 : 0),
    rlpUint(cumulativeGasUsed),
    bloom ? rlpBytes(bloom) : EMPTY_BLOOM_ITEM,
    encodeLogs(logs),
  ]);
  return (raw[0] ?? 0) >= 0xc0 ? encoded : Buffer.concat([raw.subarray(0, 1), encoded]);
}
