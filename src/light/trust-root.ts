import { fromHex, type Hash, type Hex } from '../encoding/hex.js';
import { UserError } from '../util/user-error.js';
import { fieldOf } from './answers.js';
import { parseCheckpoint, type Checkpoint } from './checkpoint.js';
import { UNBONDING_SLOT, unbondingMsOf } from './unbonding.js';

export interface TrustedEpoch {
  readonly firstBlock: number;
  /** The CRS set's public key. */
  readonly groupKey: Hex;
  /** The latest consensus time at which stake is known to have backed this key. */
  readonly seenMs?: number;
}

/** All that a light client believes without proof. It survives JSON, so it can be saved. */
export interface TrustRoot {
  /**
   * Without it, the first seal that verifies under the genesis key supplies it. The two differ
   * only if one key ceremony was used for several networks.
   */
  readonly genesisHash?: Hash;
  /** From the checkpoint's epoch on, or else from epoch 0. */
  readonly epochs: readonly TrustedEpoch[];
  readonly checkpoint?: Pick<Checkpoint, 'number' | 'hash' | 'epoch'>;
  /** Without it, the client cannot tell when its trust has grown too old. */
  readonly unbondingMs?: number;
}

const STAKING = /^\s*(0x)?0{36}d001\s*$/i;

/** `genesis` is the parsed JSON of a genesis file. */
export function trustRootOf(genesis: unknown): TrustRoot {
  const committee = fieldOf(fieldOf(genesis, 'committees'), Number(fieldOf(genesis, 'crsSet')));
  const groupKey = hexOf(fieldOf(committee, 'publicKey'));
  if (groupKey?.length !== 98) {
    throw new UserError("this is not a genesis file: it lacks the CRS set's public key");
  }
  const epoch = { firstBlock: 1, groupKey };
  const seenMs = Date.parse(String(fieldOf(genesis, 'time')));
  const unbondingMs = genesisUnbondingMs(genesis);
  // A page may carry only the committees of the file, and then nothing tells the age of its trust.
  return seenMs >= 0 && unbondingMs > 0
    ? { epochs: [{ ...epoch, seenMs }], unbondingMs }
    : { epochs: [epoch] };
}

/** `checkpoint` is what `dexon checkpoint` prints. */
export function trustRootAt(checkpoint: string | Checkpoint): TrustRoot {
  const point = typeof checkpoint === 'string' ? parseCheckpoint(checkpoint) : checkpoint;
  const { genesisHash, number, hash, epoch, groupKey, unbondingMs } = point;
  return {
    genesisHash,
    epochs: [{ firstBlock: point.epochFirstBlock, groupKey, seenMs: point.timestampMs }],
    checkpoint: { number, hash, epoch },
    unbondingMs,
  };
}

function genesisUnbondingMs(genesis: unknown): number {
  const staking = entriesOf(fieldOf(genesis, 'accounts')).find(([name]) => STAKING.test(name))?.[1];
  const storage = entriesOf(fieldOf(staking, 'storage'));
  const wordOf = (text: unknown): bigint => BigInt(`0x${digitsOf(text) ?? 0}`);
  return unbondingMsOf(
    fromHex(hexOf(fieldOf(staking, 'code')) ?? '0x'),
    wordOf(storage.find(([slot]) => wordOf(slot) === UNBONDING_SLOT)?.[1]),
    Number(fieldOf(fieldOf(genesis, 'config'), 'epochMs')),
  );
}

function entriesOf(value: unknown): [string, unknown][] {
  return typeof value === 'object' && value !== null ? Object.entries(value) : [];
}

/** In any spelling that a node takes. */
function digitsOf(text: unknown): string | undefined {
  return typeof text === 'string' ? /^(?:0x)?([0-9a-f]+)$/i.exec(text.trim())?.[1] : undefined;
}

function hexOf(text: unknown): Hex | undefined {
  const digits = digitsOf(text);
  return digits && digits.length % 2 === 0 ? `0x${digits.toLowerCase()}` : undefined;
}
