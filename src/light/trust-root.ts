import type { Hash, Hex } from '../encoding/hex.js';
import { UserError } from '../util/user-error.js';
import { fieldOf } from './answers.js';

export interface TrustedEpoch {
  readonly firstBlock: number;
  /** The CRS set's public key. */
  readonly groupKey: Hex;
}

/** All that a light client believes without proof. It survives JSON, so it can be saved. */
export interface TrustRoot {
  /**
   * Without it, the first seal that verifies under the genesis key supplies it. The two differ
   * only if one key ceremony was used for several networks.
   */
  readonly genesisHash?: Hash;
  /** From epoch 0 on. */
  readonly epochs: readonly TrustedEpoch[];
}

/** `genesis` is the parsed JSON of a genesis file. */
export function trustRootOf(genesis: unknown): TrustRoot {
  const committee = fieldOf(fieldOf(genesis, 'committees'), Number(fieldOf(genesis, 'crsSet')));
  const key = fieldOf(committee, 'publicKey');
  const digits = typeof key === 'string' && /^(?:0x)?([0-9a-f]{96})$/i.exec(key)?.[1];
  if (!digits) {
    throw new UserError("this is not a genesis file: it lacks the CRS set's public key");
  }
  return { epochs: [{ firstBlock: 1, groupKey: `0x${digits.toLowerCase()}` }] };
}
