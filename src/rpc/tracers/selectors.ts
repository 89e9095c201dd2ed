import type { Address } from '../../encoding/hex.js';
import { CALLS, type Frame } from './call-tracer.js';

/** `0x` and four bytes. */
const SELECTOR_LENGTH = 10;

/** go-ethereum's `4byteTracer`: how often each selector was called, by the size of its arguments. */
export function countSelectors(
  root: Frame,
  isPrecompile: (address: Address) => boolean,
): Record<string, number> {
  const counts: Record<string, number> = {};
  function count({ type, to, input, calls = [] }: Frame): void {
    if (CALLS.has(type) && input.length >= SELECTOR_LENGTH && to && !isPrecompile(to)) {
      const key = `${input.slice(0, SELECTOR_LENGTH)}-${(input.length - SELECTOR_LENGTH) / 2}`;
      counts[key] = (counts[key] ?? 0) + 1;
    }
    calls.forEach(count);
  }
  count(root);
  return counts;
}
