import { keccakHex } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import { fromHex, ZERO_HASH, type Hash } from '../../encoding/hex.js';
import { blockCodec, type LatticeBlock } from './block.js';
import { memberCodec } from './vote.js';

export interface Offer {
  readonly block: LatticeBlock;
  /** The VRF proof that ranks the proposer. */
  readonly ticket: Uint8Array;
}

/** The paper's initial message. */
export interface Proposal {
  /** An index into the notary set. */
  readonly proposer: number;
  /** Absent in a pass: the proposer's ticket is above the cut-off δ. */
  readonly offer: Offer | undefined;
  readonly signature: Uint8Array;
}

/** What a proposer signs. It covers the ticket, or whoever relays a proposal could spoil its rank. */
export function proposalValue(offer: Offer | undefined): Hash {
  return offer ? keccakHex(fromHex(offer.block.hash), offer.ticket) : ZERO_HASH;
}

export const proposalCodec = c.struct<Proposal>({
  proposer: memberCodec,
  offer: c.optional(c.struct<Offer>({ block: blockCodec, ticket: c.fixedBytes(96) })),
  signature: c.fixedBytes(65),
});
