/**
 * A node's proof that it holds both its keys, for one owner on one chain. It is public: it lets an
 * owner stake, or be listed in a genesis file, without ever touching the node's keys.
 */
import { numberToBytesBE } from '@noble/curves/utils.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import type { NodeIdentity } from '../consensus/model/epoch.js';
import type { NodeKeys } from '../consensus/model/node-keys.js';
import { blsSign, blsVerify } from '../crypto/bls.js';
import { addressOf, sign, verify } from '../crypto/ecdsa.js';
import { keccak256 } from '../crypto/hash.js';
import { fromHex, toHex } from '../encoding/hex.js';
import { decodeRegistration, type Binding, type Registration } from './registration-text.js';

export { formatRegistration, type Registration } from './registration-text.js';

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

/** Undefined unless the text is whole and both its proofs hold. */
export function parseRegistration(text: string): Registration | undefined {
  const registration = decodeRegistration(text);
  return registration && isProven(registration) ? registration : undefined;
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
