import type { Instant } from '../../consensus/host/clock.js';
import type { PeerNote } from './greeter.js';

/**
 * How far this machine's clock is ahead of the median of these peers' clocks. Of two in the middle
 * it takes the nearer, so that one wrong clock in two does not put this one in the wrong.
 */
export function clockOffsetMs(
  notes: readonly (PeerNote | undefined)[],
  { steadyMs, wallMs }: Instant,
): number | undefined {
  const offsets = notes
    .flatMap((note) => note?.clockBaseMs ?? [])
    .map((baseMs) => Math.round(wallMs - (baseMs + steadyMs)))
    .sort((a, b) => a - b);
  const middle = offsets.slice((offsets.length - 1) >> 1, (offsets.length >> 1) + 1);
  return middle.sort((a, b) => Math.abs(a) - Math.abs(b))[0];
}
