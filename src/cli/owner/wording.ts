/** How the owner's commands put times and parameters into words. */
import { formatAmount } from '../../system/amounts.js';
import type { Parameter } from '../../system/parameters.js';
import { read, readConfig, readTimeSeconds, STAKING, type Connection } from './contracts.js';

const UNITS = [
  ['days', 86_400],
  ['hours', 3600],
  ['minutes', 60],
] as const;

export function formatDuration(seconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => seconds >= 2 * length) ?? ['seconds', 1];
  return `${Math.max(2, Math.ceil(seconds / size))} ${unit}`;
}

/** `epoch 12 (now epoch 9; about 3 minutes)`. An epoch runs over while its keys are not ready. */
export async function describeEpoch(connection: Connection, epoch: bigint): Promise<string> {
  const [current, openedAt, { epochMs }, now] = await Promise.all([
    read(connection, STAKING, 'epoch'),
    read(connection, STAKING, 'epochOpenedAt'),
    readConfig(connection),
    readTimeSeconds(connection),
  ]);
  if (epoch <= current) return `epoch ${String(epoch)}, which has come`;
  const epochSeconds = epochMs / 1000;
  const elapsed = Math.min(now - Number(openedAt), epochSeconds);
  const left = formatDuration(Number(epoch - current) * epochSeconds - elapsed);
  return `epoch ${String(epoch)}, in about ${left} (this is epoch ${String(current)})`;
}

export function formatValue(parameter: Parameter, value: bigint | number): string {
  return parameter === 'minStake' ? formatAmount(BigInt(value)) : String(value);
}
