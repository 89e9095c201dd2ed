import { WEI_PER_DXN } from '../../src/system/amounts.js';

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
] as const;

export function grouped(value: number | bigint): string {
  return value.toLocaleString('en-US');
}

export function plural(count: number | bigint, noun: string, nouns = `${noun}s`): string {
  return `${grouped(count)} ${Number(count) === 1 ? noun : nouns}`;
}

export function shortened(hex: string): string {
  return `${hex.slice(0, 8)}…${hex.slice(-4)}`;
}

/** Cut, never rounded up, and never shown as zero unless it is. */
export function dxn(wei: bigint, decimals = 4): string {
  const digits = String(wei % WEI_PER_DXN).padStart(18, '0');
  const fraction = digits.slice(0, decimals).replace(/0+$/, '');
  const whole = wei / WEI_PER_DXN;
  if (wei > 0n && whole === 0n && fraction === '') return `< 0.${'1'.padStart(decimals, '0')} DXN`;
  return `${grouped(whole)}${fraction && '.'}${fraction} DXN`;
}

export function exactDxn(wei: bigint): string {
  return dxn(wei, 18);
}

export function duration(ms: number): string {
  const [unit, size] = UNITS.find(([, length]) => ms >= 2 * length) ?? ['s', 1000];
  return `${Math.max(0, Math.round(ms / size))} ${unit}`;
}

export function latency(ms: number): string {
  return ms < 1000 ? `${Math.max(0, Math.round(ms))} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export function utc(ms: number): string {
  return new Date(ms).toISOString().replace('T', ' ').replace('Z', ' UTC');
}
