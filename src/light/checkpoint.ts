import { keccak_256 } from '@noble/hashes/sha3.js';
import { BLS_PUBLIC_KEY_BYTES } from '../crypto/bls-backend.js';
import * as c from '../encoding/codec.js';
import { fromHex, toHex, type Hash, type Hex } from '../encoding/hex.js';
import { UserError } from '../util/user-error.js';
import { staleTrustWarning } from './unbonding.js';

/** A block that someone trusts, in place of the genesis block. */
export interface Checkpoint {
  readonly genesisHash: Hash;
  readonly number: number;
  readonly hash: Hash;
  /** The block's consensus time. */
  readonly timestampMs: number;
  readonly epoch: number;
  readonly epochFirstBlock: number;
  /** The public key of that epoch's CRS set. */
  readonly groupKey: Hex;
  /** The network's unbonding period: how long after `timestampMs` stake still backs that key. */
  readonly unbondingMs: number;
}

const codec = c.struct<Checkpoint>({
  genesisHash: c.hash,
  number: c.uint,
  hash: c.hash,
  timestampMs: c.uint,
  epoch: c.uint,
  epochFirstBlock: c.uint,
  groupKey: c.fixedHex(BLS_PUBLIC_KEY_BYTES),
  unbondingMs: c.uint,
});

const CHECKSUM_DIGITS = 8;

/** `dexon:BLOCK:DIGITS`, where the digits are the fields in RLP and a checksum of them. */
export function formatCheckpoint(checkpoint: Checkpoint): string {
  const bytes = c.encode(codec, checkpoint);
  const checksum = toHex(keccak_256(bytes)).slice(2, 2 + CHECKSUM_DIGITS);
  return `dexon:${checkpoint.number}:${toHex(bytes).slice(2)}${checksum}`;
}

/** Whatever a mail or a chat did to its case, and wherever it broke the line. */
export function parseCheckpoint(text: string): Checkpoint {
  const plain = text.replace(/[\s"'`]/g, '').toLowerCase();
  const digits = /^dexon:\d+:([0-9a-f]+)$/.exec(plain)?.[1];
  if (digits === undefined) {
    throw new UserError(
      'this is not a checkpoint; give the whole line that "dexon checkpoint" prints',
    );
  }
  const checkpoint = decode(digits.slice(0, -CHECKSUM_DIGITS));
  if (checkpoint && formatCheckpoint(checkpoint) === plain) return checkpoint;
  throw new UserError('the checkpoint is mistyped or cut short; copy the whole line again');
}

/** Undefined while stake still backs the checkpoint's key. */
export function staleCheckpointWarning(checkpoint: Checkpoint, nowMs: number): string | undefined {
  const { number, timestampMs, unbondingMs } = checkpoint;
  return staleTrustWarning(`the checkpoint at block ${number}`, nowMs - timestampMs, unbondingMs);
}

function decode(digits: string): Checkpoint | undefined {
  try {
    return digits.length % 2 === 0 ? c.decode(codec, fromHex(`0x${digits}`)) : undefined;
  } catch (error) {
    if (error instanceof c.DecodeError) return undefined;
    throw error;
  }
}
