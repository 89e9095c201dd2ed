import type { Logger } from 'pino';
import type { Instant } from '../../consensus/host/clock.js';
import { MAX_CLOCK_LEAD_MS } from '../../consensus/model/limits.js';
import { formatDuration } from './format-duration.js';
import type { NodeStatus } from './status.js';
import { warningsOf, whyNotSigning, type Warning } from './warnings.js';

export const REPEAT_WARNING_MS = 10 * 60_000;

/** Logs each warning when it arises, and again every ten minutes for as long as it stands. */
export class WarningLog {
  /** By matter, on the steady clock. */
  #loggedAtMs = new Map<string, number>();
  #before: Instant | undefined;
  #wasHeld = false;

  constructor(private readonly log: Pick<Logger, 'info' | 'warn'>) {}

  review(status: NodeStatus, now: Instant): void {
    this.#noteJump(now);
    const standing = new Map<string, number>();
    for (const { matter, text } of [...warningsOf(status), ...this.#holds(status)]) {
      const loggedAtMs = this.#loggedAtMs.get(matter) ?? -Infinity;
      const isDue = now.steadyMs - loggedAtMs >= REPEAT_WARNING_MS;
      if (isDue) this.log.warn(text);
      standing.set(matter, isDue ? now.steadyMs : loggedAtMs);
    }
    this.#loggedAtMs = standing;
  }

  /** Every start waits a moment for peers, and the progress log tells of a longer wait for them. */
  #holds(status: NodeStatus): Warning[] {
    const { hold } = status.signing;
    if (hold === null && this.#wasHeld) this.log.info('signing from now on');
    if (hold === null) this.#wasHeld = false;
    const hasNothingToSign = hold === 'voteLogMissing' && !status.inNodeSet;
    if (hold === null || hold === 'peers' || hasNothingToSign) return [];
    this.#wasHeld = true;
    return [{ matter: hold, text: `this node signs nothing: ${whyNotSigning(status) ?? ''}` }];
  }

  #noteJump(now: Instant): void {
    const before = this.#before ?? now;
    this.#before = now;
    const jumpMs = now.wallMs - before.wallMs - (now.steadyMs - before.steadyMs);
    if (Math.abs(jumpMs) <= MAX_CLOCK_LEAD_MS) return;
    const jump = `${formatDuration(Math.abs(jumpMs))} ${jumpMs > 0 ? 'forward' : 'back'}`;
    this.log.warn(`this machine's clock jumped ${jump}`);
  }
}
