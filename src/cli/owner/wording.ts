/** How the owner's commands put times and parameters into words. */
import { formatAmount } from '../../system/amounts.js';
import type { Parameter } from '../../system/parameters.js';
import { read, readEpochMs, readTimeSeconds, STAKING, type Connection } from './contracts.js';

const UNITS = [
  ['days', 86_400],
  ['hours', 3600],
  ['minutes', 60],
] as const;

export function formatDuration(seconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => seconds >= 2 * length) ?? ['seconds', 1];
  return `${Math.max(2, Math.ceil(seconds / size))} ${unit}`;
}

/** `epoch 12, in about 3 minutes (this is epoch 9)`. An epoch runs over while its keys are not ready. */
export async function describeEpoch(connection: Connection, epoch: bigint): Promise<string> {
  const [current, openedAt, epochMs, now] = await Promise.all([
    read(connection, STAKING, 'epoch'),
    read(connection, STAKING, 'epochOpenedAt'),
    readEpochMs(connection),
    readTimeSeconds(connection),
  ]);
  if (epoch <= current) return `epoch ${String(epoch)}, which has come`;
  const epochSeconds = epochMs / 1000;
  const elapsed = Math.min(now - Number(openedAt), epochSeconds);
  const left = formatDuration(Number(epoch - current) * epochSeconds - elapsed);
  return `epoch ${String(epoch)}, in about ${left} (this is epoch ${String(current)})`;
}

/** Said with the first date that is given for a withdrawal. */
export const MAY_UNLOCK_LATER =
  'That can move later if epochs run late or change length, if the node is slashed or cannot be replaced on its committees';

/** Empty if nothing is unbonding. */
export async function describeUnlock(
  connection: Connection,
  amount: bigint,
  epoch: bigint,
): Promise<string> {
  if (amount === 0n) return '';
  const isFree = epoch <= (await read(connection, STAKING, 'epoch'));
  const state = isFree
    ? 'ready for dexon withdraw'
    : `locked at least until ${await describeEpoch(connection, epoch)}`;
  return `${formatAmount(amount)}, ${state}`;
}

export function formatValue(parameter: Parameter, value: bigint | number): string {
  return parameter === 'minStake' ? formatAmount(BigInt(value)) : String(value);
}
