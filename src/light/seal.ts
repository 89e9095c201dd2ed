import { KIND, STATEMENT_BYTES } from '../consensus/model/statement.js';
import { BLS_PUBLIC_KEY_BYTES } from '../crypto/bls-backend.js';
import { toHex, type Hash, type Hex } from '../encoding/hex.js';
import { check } from './errors.js';

/** The layout is given in consensus/model/statement.ts and consensus/model/seal.ts. */
const OFFSET = { kind: 32, epoch: 33, number: 45, time: STATEMENT_BYTES, anchor: 97, nextKey: 129 };

/** A seal, and what its message claims. */
export interface ReadSeal {
  readonly message: Uint8Array;
  readonly signature: Uint8Array;
  readonly genesisHash: Hash;
  readonly epoch: number;
  readonly number: number;
  readonly timestampMs: number;
  readonly anchor: Hash;
  readonly nextKey: Hex | undefined;
}

/** It does not check the signature. */
export function readSeal(message: Uint8Array, signature: Uint8Array): ReadSeal {
  const isLast = message.length === OFFSET.nextKey + BLS_PUBLIC_KEY_BYTES;
  // The CRS set's key signs other things too.
  const isSeal =
    (isLast || message.length === OFFSET.nextKey) && message[OFFSET.kind] === KIND.seal;
  check(isSeal, "the node's seal message is no seal message");
  const view = new DataView(message.buffer, message.byteOffset);
  return {
    message,
    signature,
    genesisHash: toHex(message.subarray(0, OFFSET.kind)),
    epoch: Number(view.getBigUint64(OFFSET.epoch)),
    number: Number(view.getBigUint64(OFFSET.number)),
    timestampMs: Number(view.getBigUint64(OFFSET.time)),
    anchor: toHex(message.subarray(OFFSET.anchor, OFFSET.nextKey)),
    nextKey: isLast ? toHex(message.subarray(OFFSET.nextKey)) : undefined,
  };
}
