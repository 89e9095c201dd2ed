/**
 * A retired validator keeps its seed, and with it its share of every key that it ever held. Only its
 * deposit keeps it from signing a second history, so a key is trusted for one unbonding period.
 */
import { toHex } from '../encoding/hex.js';

/** `lockupSeconds` in the staking contract. Its first release leaves this slot empty. */
export const UNBONDING_SLOT = 15n;
/** That release counts in epochs, and holds their number in its frozen code. */
const LOCKUP_EPOCHS_OFFSET = 1089;

/** Reads the period with no EVM, from the staking contract's code and its UNBONDING_SLOT. */
export function unbondingMsOf(code: Uint8Array, slotValue: bigint, epochMs: number): number {
  if (slotValue > 0n) return 1000 * Number(slotValue);
  return epochMs * Number(toHex(code.subarray(LOCKUP_EPOCHS_OFFSET, LOCKUP_EPOCHS_OFFSET + 32)));
}

/** Undefined while trust of this age is still backed by stake. */
export function staleTrustWarning(
  subject: string,
  ageMs: number,
  unbondingMs: number,
): string | undefined {
  if (ageMs <= unbondingMs) return undefined;
  return (
    `the trust in ${subject} is ${duration(ageMs)} old, which is older than the unbonding period ` +
    `(lock-up) of ${duration(unbondingMs)}, so retired validators could have forged this chain at ` +
    'no cost; get a recent checkpoint from a node that you trust, and pass it with --checkpoint'
  );
}

const UNITS = [
  ['days', 86_400_000],
  ['hours', 3_600_000],
  ['minutes', 60_000],
] as const;

function duration(ms: number): string {
  const [name, length] = UNITS.find(([, each]) => ms >= 2 * each) ?? ['seconds', 1000];
  return `${Math.floor(ms / length)} ${name}`;
}
