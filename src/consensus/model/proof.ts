import { verifyThreshold } from '../../crypto/threshold.js';
import * as c from '../../encoding/codec.js';
import type { Hash } from '../../encoding/hex.js';
import type { Signatures } from './signatures.js';
import { certificateCodec, certifiedBlock, type Certificate } from './vote.js';

/** Shows that a block was decided: the commit quorum itself, or Σ (paper §3.3). */
export type Proof =
  | { readonly type: 'commits'; readonly certificate: Certificate }
  | { readonly type: 'notarization'; readonly signature: Uint8Array };

export const proofCodec = c.union<Proof>({
  commits: { certificate: certificateCodec },
  notarization: { signature: c.fixedBytes(96) },
});

export function verifyProof(signatures: Signatures, block: Hash, proof: Proof): boolean {
  if (proof.type === 'notarization') {
    const message = signatures.notarizationMessage(block);
    return verifyThreshold(signatures.committee.publicKey, message, proof.signature);
  }
  const { certificate } = proof;
  return (
    certificate.phase === 'commit' &&
    certifiedBlock(certificate) === block &&
    signatures.verifyCertificate(certificate)
  );
}
