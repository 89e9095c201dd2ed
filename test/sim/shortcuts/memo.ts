import { RecentMap } from '../../../src/util/recent-map.js';

export const MAX_REMEMBERED = 100_000;

/** For bytes, numbers and lists of them. */
export function keyOf(value): string {
  if (Array.isArray(value)) return `[${value.map(keyOf).join()}]`;
  if (!(value instanceof Uint8Array)) return String(value);
  return Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64');
}

export function memoized<F extends (...args) => unknown>(compute: F, capacity = MAX_REMEMBERED) {
  const results = new RecentMap(capacity);
  const lookUp = (...args) => results.remember(keyOf(args), () => compute(...args));
  const learn = (result, ...args) => results.set(keyOf(args), result);
  return Object.assign(lookUp as F, { learn });
}
