/** The values in genesis files and network definitions, in every spelling that is unambiguous. */
import { isAddress } from 'ethers/address';
import { z } from 'zod';
import { fromHex, toHex, type Hex } from '../encoding/hex.js';
import { parseAmount } from '../system/amounts.js';

/** Far above any supply, and so far below 2^256 that no sum or share in a contract overflows. */
const MAX_AMOUNT = 2n ** 128n;

/** A field whose `read` gives undefined for what it cannot take. */
export function field<T>(expected: string, read: (input: unknown) => T | undefined): z.ZodType<T> {
  return z.unknown().transform((input, context) => {
    const value = read(input);
    if (value !== undefined) return value;
    context.addIssue(input === undefined ? 'is missing' : `must be ${expected}`);
    return z.NEVER;
  });
}

/** A larger JSON number has lost digits by the time we see it. */
function digitsOf(input: unknown): string {
  if (typeof input === 'string') return input.trim();
  return Number.isSafeInteger(input) ? String(input) : '';
}

export function integer(min: number, max = Number.MAX_SAFE_INTEGER): z.ZodType<number> {
  return field(`a whole number from ${min} to ${max}`, (input) => {
    const digits = digitsOf(input);
    const value = /^(\d+|0x[0-9a-f]+)$/i.test(digits) ? Number(digits) : NaN;
    return value >= min && value <= max ? value : undefined;
  });
}

export const amount = field(
  'an amount in quotes, up to 2^128 wei: "1000 DXN", "2 gwei", or wei in decimal or 0x hex',
  (input) => {
    const wei = parseAmount(digitsOf(input), 'wei');
    return wei !== undefined && wei <= MAX_AMOUNT ? wei : undefined;
  },
);

function readBytes(input: unknown, length?: number): Uint8Array | undefined {
  if (typeof input !== 'string') return undefined;
  const digits = input.trim().replace(/^0x/i, '');
  const fits = length === undefined ? digits.length % 2 === 0 : digits.length === 2 * length;
  return fits && /^[0-9a-f]*$/i.test(digits) ? fromHex(`0x${digits}`) : undefined;
}

export function bytes(length?: number): z.ZodType<Uint8Array> {
  const count = length === undefined ? 'an even number of' : 2 * length;
  return field(`${count} hex digits in quotes`, (input) => readBytes(input, length));
}

export const address: z.ZodType<Hex> = bytes(20).transform(toHex);
export const hash: z.ZodType<Hex> = bytes(32).transform(toHex);

/** An object whose keys are bytes. Two spellings of one key are refused. */
export function hexMap<T>(
  keyLength: number,
  value: z.ZodType<T>,
  faultOf?: (spelling: string) => string | undefined,
): z.ZodType<Map<Hex, T>> {
  return z.record(z.string(), value).transform((record, context) => {
    const map = new Map<Hex, T>();
    for (const [spelling, entry] of Object.entries(record)) {
      const key = readBytes(spelling, keyLength);
      const refuse = (message: string): void =>
        context.addIssue({ code: 'custom', path: [spelling], message });
      const fault = key && faultOf?.(spelling);
      if (key === undefined) refuse(`must be named by ${2 * keyLength} hex digits`);
      else if (fault !== undefined) refuse(fault);
      else if (map.has(toHex(key))) refuse('is given twice, in two spellings; keep one');
      else map.set(toHex(key), entry);
    }
    return map;
  });
}

/** In an address, mixed case is a checksum (EIP-55), which shows up a mistyped digit. */
export function checksumFault(spelling: string): string | undefined {
  const digits = spelling.trim().replace(/^0x/i, '');
  const isPlain = digits === digits.toLowerCase() || digits === digits.toUpperCase();
  if (isPlain || isAddress(`0x${digits}`)) return undefined;
  return 'has a bad checksum, so a digit or the case of a letter is mistyped; copy it again';
}

/** In milliseconds. Without its zone, a time would differ from one operator to the next. */
export const time = field('a time with its zone, such as "2026-01-31T12:00:00Z"', (input) => {
  if (typeof input !== 'string') return undefined;
  // RFC 3339 allows a space for the T, and ISO 8601 a zone without its colon.
  const text = input
    .trim()
    .replace(' ', 'T')
    .replace(/([+-]\d\d)(\d\d)$/, '$1:$2');
  const timeMs = z.iso.datetime({ offset: true }).safeParse(text).success ? Date.parse(text) : NaN;
  return timeMs >= 0 ? timeMs : undefined;
});
