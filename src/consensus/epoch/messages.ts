/** System messages: the bytes that travel in lattice blocks beside transactions. */
import { concatBytes } from '@noble/hashes/utils.js';
import { recoverAddress, sign } from '../../crypto/ecdsa.js';
import { keccak256, keccakHex } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import { toHex, type Address, type Hash } from '../../encoding/hex.js';
import { complaintsCodec, dealingCodec, type Complaint, type Dealing } from '../dkg/dealing.js';
import { isSystemMessage, SYSTEM_MESSAGE_PREFIX } from '../host/mempool.js';
import { blsSignatureCodec } from '../model/epoch-codecs.js';
import { MAX_TRANSACTION_BYTES } from '../model/limits.js';
import type { NodeKeys } from '../model/node-keys.js';
import { evidenceCodec, statementBytes, type Evidence } from '../model/statement.js';
import { provenFault } from './evidence.js';

/** What a node says in its own name. */
export type Body =
  | { readonly type: 'present'; readonly challenge: Hash }
  | { readonly type: 'crsShare'; readonly share: Uint8Array }
  | { readonly type: 'dealing'; readonly dkg: Hash; readonly dealing: Dealing }
  | { readonly type: 'review'; readonly dkg: Hash; readonly complaints: readonly Complaint[] };

interface Accusation {
  readonly type: 'evidence';
  readonly evidence: Evidence;
}

/** An authentic message. For evidence, `node` and `epoch` are those of the fault. */
export type SystemMessage = (Body | Accusation) & {
  readonly epoch: number;
  readonly node: Address;
};

interface Signed {
  readonly type: 'signed';
  readonly epoch: number;
  readonly node: Address;
  readonly body: Body;
  readonly signature: Uint8Array;
}

const bodyCodec = c.union<Body>({
  present: { challenge: c.hash },
  crsShare: { share: blsSignatureCodec },
  dealing: { dkg: c.hash, dealing: dealingCodec },
  review: { dkg: c.hash, complaints: complaintsCodec },
});

const wireCodec = c.union<Signed | Accusation>({
  signed: { epoch: c.uint, node: c.address, body: bodyCodec, signature: c.fixedBytes(65) },
  evidence: { evidence: evidenceCodec },
});

function digestOf(genesisHash: Hash, epoch: number, body: Body): Uint8Array {
  const value = keccakHex(c.encode(bodyCodec, body));
  return keccak256(statementBytes(genesisHash, { kind: 'system', epoch, value }));
}

function toWire(message: Signed | Accusation): Uint8Array {
  return concatBytes(Uint8Array.of(SYSTEM_MESSAGE_PREFIX), c.encode(wireCodec, message));
}

function fromWire(raw: Uint8Array): Signed | Accusation | undefined {
  if (!isSystemMessage(raw) || raw.length > MAX_TRANSACTION_BYTES) return undefined;
  try {
    // A copy, so that what the ledger keeps does not pin or share the caller's buffer.
    return c.decode(wireCodec, new Uint8Array(raw.subarray(1)));
  } catch (error) {
    if (error instanceof c.DecodeError) return undefined;
    throw error;
  }
}

export function signMessage(
  genesisHash: Hash,
  keys: NodeKeys,
  epoch: number,
  body: Body,
): Uint8Array {
  const signature = sign(digestOf(genesisHash, epoch, body), keys.secretKey);
  return toWire({ type: 'signed', epoch, node: keys.identity.address, body, signature });
}

/** Evidence speaks for itself. Unsigned and sorted, it is the same message whoever saw the fault. */
export function accusation({ first, second }: Evidence): Uint8Array {
  const sorted = toHex(first.statement) < toHex(second.statement);
  const evidence = sorted ? { first, second } : { first: second, second: first };
  return toWire({ type: 'evidence', evidence });
}

/** Undefined for bytes that no honest node would send. It costs at most two key recoveries. */
export function readMessage(genesisHash: Hash, raw: Uint8Array): SystemMessage | undefined {
  const wire = fromWire(raw);
  if (wire === undefined) return undefined;
  if (wire.type === 'evidence') {
    const fault = provenFault(genesisHash, wire.evidence);
    return fault && { ...wire, ...fault };
  }
  const { epoch, node, body, signature } = wire;
  const signer = recoverAddress(digestOf(genesisHash, epoch, body), signature);
  return signer === node ? { ...body, epoch, node } : undefined;
}
