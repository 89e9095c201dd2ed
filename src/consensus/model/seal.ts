/**
 * The seal is the CRS set's threshold signature on a delivery, made only after ordering. It proves
 * the order, the time and an earlier state, and its hash is the block's randomness. Its message is
 *
 *     statement (89) ‖ timestamp in ms (8) ‖ anchor (32) ‖ next group key (48, or nothing)
 *
 * where the statement's height is the block's number and its value the delivery's digest.
 */
import { concatBytes } from '@noble/hashes/utils.js';
import { keccakHex } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import { fromHex, type Hash } from '../../encoding/hex.js';
import { deliveryCodec, deliveryDigest, deliveryTimeMs, type Delivery } from './delivery.js';
import { MAX_BLOCK_TRANSACTIONS, MAX_CHAINS, MAX_TRANSACTION_BYTES } from './limits.js';
import { statementBytes } from './statement.js';

/** What a seal vouches for beside its delivery. */
export interface SealClaims {
  /** The hash of the Ethereum block SEAL_LAG back. */
  readonly anchor: Hash;
  /** The next CRS set's public key. Present exactly in an epoch's last seal. */
  readonly nextKey: Uint8Array | undefined;
}

export interface Seal extends SealClaims {
  readonly signature: Uint8Array;
}

export interface SealedDelivery {
  readonly delivery: Delivery;
  readonly seal: Seal;
}

/** All that execution needs. */
export interface FullDelivery extends SealedDelivery {
  /** The bytes behind each hash of `deliveryTransactions`, repeats included. */
  readonly bodies: readonly Uint8Array[];
}

const sealedFields: c.Fields<SealedDelivery> = {
  delivery: deliveryCodec,
  seal: c.struct<Seal>({
    anchor: c.hash,
    nextKey: c.optional(c.fixedBytes(48)),
    signature: c.fixedBytes(96),
  }),
};

export const sealedDeliveryCodec = c.struct(sealedFields);

export const fullDeliveryCodec = c.struct<FullDelivery>({
  ...sealedFields,
  bodies: c.list(c.bytes(MAX_TRANSACTION_BYTES), MAX_CHAINS * MAX_BLOCK_TRANSACTIONS),
});

export function sealMessage(genesisHash: Hash, delivery: Delivery, claims: SealClaims): Uint8Array {
  const { epoch, number } = delivery;
  const value = deliveryDigest(delivery);
  const time = new Uint8Array(8);
  new DataView(time.buffer).setBigUint64(0, BigInt(deliveryTimeMs(delivery)));
  return concatBytes(
    statementBytes(genesisHash, { kind: 'seal', epoch, height: number, value }),
    time,
    fromHex(claims.anchor),
    claims.nextKey ?? new Uint8Array(),
  );
}

/** The header's `mixHash`, which contracts read as `block.prevrandao`. */
export function randomnessOf(seal: Seal): Hash {
  return keccakHex(seal.signature);
}
