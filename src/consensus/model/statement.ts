/**
 * The bytes behind every consensus signature:
 *
 *     genesis hash (32) ‖ kind (1) ‖ epoch (8) ‖ chain (4) ‖ height (8) ‖ round (4) ‖ value (32)
 *
 * Integers are big-endian. The layout is flat so that contracts can read it: two signed statements
 * of a slashable kind that differ only in their value prove a fault.
 */
import * as c from '../../encoding/codec.js';
import { fromHex, type Hash } from '../../encoding/hex.js';

export const KIND = {
  /** Slashable. The value is the hash of the block's hash and the ticket, or zero for a pass. */
  proposal: 1,
  /** Slashable. */
  precommit: 2,
  /** Slashable. */
  commit: 3,
  /** The VRF's input. The value is the epoch's CRS. */
  ticket: 4,
  /** Σ. The value is the block's hash. */
  notarization: 5,
  /** See seal/seal.ts. The height is the Ethereum block's number. */
  seal: 6,
  /** The hash of the threshold signature is the next CRS: see epoch/beacon.ts. */
  crs: 7,
  /** The value is the hash of a system message's body. */
  system: 8,
} as const;

export interface Statement {
  readonly kind: keyof typeof KIND;
  readonly epoch: number;
  readonly chain?: number;
  readonly height?: number;
  /** Only votes have one: notaries can decide the same block in different rounds. */
  readonly round?: number;
  readonly value: Hash;
}

export const STATEMENT_BYTES = 89;
/** Where the value starts. The bytes before it name what may be signed only once. */
export const VALUE_OFFSET = 57;

export function statementBytes(genesisHash: Hash, statement: Statement): Uint8Array {
  const { kind, epoch, chain = 0, height = 0, round = 0, value } = statement;
  const bytes = new Uint8Array(STATEMENT_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(fromHex(genesisHash));
  view.setUint8(32, KIND[kind]);
  view.setBigUint64(33, BigInt(epoch));
  view.setUint32(41, chain);
  view.setBigUint64(45, BigInt(height));
  view.setUint32(53, round);
  bytes.set(fromHex(value), VALUE_OFFSET);
  return bytes;
}

/** A statement with a node's 65-byte secp256k1 signature (r ‖ s ‖ 0 or 1) on its keccak256. */
export interface SignedStatement {
  readonly statement: Uint8Array;
  readonly signature: Uint8Array;
}

/** Two statements that one node must never both sign. */
export interface Evidence {
  readonly first: SignedStatement;
  readonly second: SignedStatement;
}

const signedCodec = c.struct<SignedStatement>({
  statement: c.fixedBytes(STATEMENT_BYTES),
  signature: c.fixedBytes(65),
});

export const evidenceCodec = c.struct<Evidence>({ first: signedCodec, second: signedCodec });
