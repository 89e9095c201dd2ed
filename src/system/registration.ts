/**
 * A node's proof that it holds both its keys, for one owner on one chain. It is public: it lets an
 * owner stake, or be listed in a genesis file, without ever touching the node's keys.
 */
import { numberToBytesBE } from '@noble/curves/utils.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import { blsSignatureCodec, identityCodec } from '../consensus/epoch/codecs.js';
import type { NodeIdentity } from '../consensus/epoch/epoch.js';
import type { NodeKeys } from '../consensus/epoch/node-keys.js';
import { blsSign, blsVerify } from '../crypto/bls.js';
import { addressOf, sign, verify } from '../crypto/ecdsa.js';
import { keccak256 } from '../crypto/hash.js';
import * as c from '../encoding/codec.js';
import { fromHex, toHex, type Address } from '../encoding/hex.js';

export interface Binding {
  readonly chainId: number;
  readonly owner: Address;
}

export interface Registration extends Binding {
  readonly identity: NodeIdentity;
  readonly signature: Uint8Array;
  readonly blsSignature: Uint8Array;
}

const TEXT_PREFIX = 'dexon-node-1:';
const TEXT = new RegExp(`^${TEXT_PREFIX}((?:[0-9a-f]{2})+)$`);

const codec = c.struct<Registration>({
  chainId: c.uint,
  owner: c.address,
  identity: identityCodec,
  signature: c.fixedBytes(65),
  blsSignature: blsSignatureCodec,
});

/** As `Staking.registrationDigest`. Its preimage is longer than any statement, so it is no vote. */
function digestOf({ chainId, owner }: Binding, identity: NodeIdentity): Uint8Array {
  return keccak256(
    utf8ToBytes('DEXON node registration'),
    numberToBytesBE(chainId, 32),
    fromHex(owner),
    fromHex(identity.address),
    identity.blsPublicKey,
  );
}

export function createRegistration(keys: NodeKeys, binding: Binding): Registration {
  const digest = digestOf(binding, keys.identity);
  return {
    chainId: binding.chainId,
    owner: toHex(fromHex(binding.owner)),
    identity: keys.identity,
    signature: sign(digest, keys.secretKey),
    blsSignature: blsSign(keys.blsSecretKey, digest),
  };
}

/** One word, to paste into a command or a network definition. */
export function formatRegistration(registration: Registration): string {
  return TEXT_PREFIX + toHex(c.encode(codec, registration)).slice(2);
}

/** Undefined unless the text is whole and both its proofs hold. A mail's line breaks do no harm. */
export function parseRegistration(text: string): Registration | undefined {
  const digits = TEXT.exec(text.replace(/\s/g, '').toLowerCase())?.[1];
  if (digits === undefined) return undefined;
  try {
    const registration = c.decode(codec, fromHex(`0x${digits}`));
    return isProven(registration) ? registration : undefined;
  } catch (error) {
    if (error instanceof c.DecodeError) return undefined;
    throw error;
  }
}

function isProven(registration: Registration): boolean {
  const { identity, signature, blsSignature } = registration;
  const digest = digestOf(registration, identity);
  return (
    addressOf(identity.publicKey) === identity.address &&
    verify(digest, signature, identity.publicKey) &&
    blsVerify(identity.blsPublicKey, digest, blsSignature)
  );
}
