import { recoverShare } from '../../../src/consensus/dkg/transcript.js';
import type { Committee } from '../../../src/consensus/model/epoch.js';
import { threshold } from '../../../src/consensus/model/quorum.js';
import { combineShares, signShare } from '../../../src/crypto/threshold.js';
import { toHex } from '../../../src/encoding/hex.js';
import type { SimulatedNode } from '../node.js';

/** The faulty nodes, with all their keys in one hand. */
export class Coalition {
  private readonly shares = new Map<string, [member: number, secret: Uint8Array][]>();

  constructor(readonly nodes: readonly SimulatedNode[]) {}

  seatsIn({ members }: Committee): { member: number; node: SimulatedNode }[] {
    return members.flatMap(({ address }, member) => {
      const node = this.nodes.find(({ endpoint }) => endpoint.address === address);
      return node ? [{ member, node }] : [];
    });
  }

  canSignAs(committee: Committee): boolean {
    return this.sharesOf(committee).length >= threshold(committee.members.length);
  }

  /** With too few shares, this is still a point of the curve, but not the committee's signature. */
  signAs(committee: Committee, message: Uint8Array): Uint8Array | undefined {
    const shares = this.sharesOf(committee).slice(0, threshold(committee.members.length));
    return combineShares(new Map(shares.map(([member, key]) => [member, signShare(key, message)])));
  }

  private sharesOf(committee: Committee) {
    const name = toHex(committee.publicKey);
    if (!this.shares.has(name)) {
      const found = this.seatsIn(committee).flatMap(({ member, node }) => {
        const secret = recoverShare(committee, node.keys);
        return secret ? [[member, secret]] : [];
      });
      this.shares.set(name, found);
    }
    return this.shares.get(name);
  }
}
