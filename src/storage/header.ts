import { ZERO_HASH, type Address, type Hash } from '../encoding/hex.js';
import { rlpBytes, rlpHex, rlpList, rlpUint } from '../encoding/rlp-writer.js';
import { EMPTY_ROOT } from './trie/update.js';

/** The fields of a Prague header that differ between our blocks. */
export interface HeaderFields {
  readonly parentHash: Hash;
  readonly coinbase: Address;
  readonly stateRoot: Hash;
  readonly transactionsRoot: Hash;
  readonly receiptsRoot: Hash;
  readonly logsBloom: Uint8Array;
  readonly number: number;
  readonly gasLimit: number;
  readonly gasUsed: number;
  /** In seconds. */
  readonly timestamp: number;
  readonly extraData: Hash;
  readonly mixHash: Hash;
  readonly baseFeePerGas: bigint;
}

/** The other fields, as on Ethereum when there is no uncle, withdrawal, blob or request. */
export const FIXED_FIELDS = {
  sha3Uncles: '0x1dcc4de8dec75d7aab85b567b6ccd41ad312451b948a7413f0a142fd40d49347',
  difficulty: 0,
  nonce: '0x0000000000000000',
  withdrawalsRoot: EMPTY_ROOT.hash,
  blobGasUsed: 0,
  excessBlobGas: 0,
  parentBeaconBlockRoot: ZERO_HASH,
  requestsHash: '0xe3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855',
} as const;

/** A stored header, with what is worth knowing of its block without reading more. */
export interface Header extends HeaderFields {
  readonly hash: Hash;
  /** The consensus time. */
  readonly timestampMs: number;
  readonly epoch: number;
  readonly transactionCount: number;
  readonly nextBaseFee: bigint;
  /** The id of the state trie's root node. */
  readonly stateId: number;
}

/** Ethereum's encoding, whose keccak256 is the block's hash. */
export function encodeHeader(header: HeaderFields): Uint8Array {
  return rlpList([
    rlpHex(header.parentHash),
    rlpHex(FIXED_FIELDS.sha3Uncles),
    rlpHex(header.coinbase),
    rlpHex(header.stateRoot),
    rlpHex(header.transactionsRoot),
    rlpHex(header.receiptsRoot),
    rlpBytes(header.logsBloom),
    rlpUint(FIXED_FIELDS.difficulty),
    rlpUint(header.number),
    rlpUint(header.gasLimit),
    rlpUint(header.gasUsed),
    rlpUint(header.timestamp),
    rlpHex(header.extraData),
    rlpHex(header.mixHash),
    rlpHex(FIXED_FIELDS.nonce),
    rlpUint(header.baseFeePerGas),
    rlpHex(FIXED_FIELDS.withdrawalsRoot),
    rlpUint(FIXED_FIELDS.blobGasUsed),
    rlpUint(FIXED_FIELDS.excessBlobGas),
    rlpHex(FIXED_FIELDS.parentBeaconBlockRoot),
    rlpHex(FIXED_FIELDS.requestsHash),
  ]);
}

/** Ethereum's encoding of a whole block. Its length is the block's `size`. */
export function encodeBlock(header: HeaderFields, transactions: readonly Uint8Array[]): Uint8Array {
  // A legacy transaction is a list already; a typed one is wrapped as a string (EIP-2718).
  const items = transactions.map((raw) => ((raw[0] ?? 0) >= 0xc0 ? raw : rlpBytes(raw)));
  return rlpList([encodeHeader(header), rlpList(items), rlpList([]), rlpList([])]);
}
