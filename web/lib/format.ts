import { printable } from '../../src/encoding/printable.js';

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

/** Text from the chain or from a file, made safe to read and short enough to show. */
export function clipped(text: string, maxCharacters = 48): string {
  const characters = Array.from(printable(text.slice(0, 4 * maxCharacters)));
  const kept = characters.slice(0, maxCharacters).join('');
  return characters.length > maxCharacters ? `${kept}…` : kept;
}

/** Whole units of something with so many decimals. Cut, never rounded up, and zero only if it is. */
export function units(amount: bigint, decimals: number, places = decimals): string {
  const one = 10n ** BigInt(decimals);
  const digits = decimals === 0 ? '' : String(amount % one).padStart(decimals, '0');
  const fraction = digits.slice(0, places).replace(/0+$/, '');
  const whole = amount / one;
  if (amount > 0n && whole === 0n && fraction === '') return `< 0.${'1'.padStart(places, '0')}`;
  return `${grouped(whole)}${fraction && '.'}${fraction}`;
}

export function dxn(wei: bigint, places = 4): string {
  return `${units(wei, 18, places)} DXN`;
}

/** A gain or a loss, given how to write its size. */
export function signed(amount: bigint, format: (size: bigint) => string): string {
  return amount < 0n ? `−${format(-amount)}` : `+${format(amount)}`;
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
