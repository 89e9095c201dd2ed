import type { Logger } from 'pino';
import type { NodeStatus } from './status.js';

const REPORT_INTERVAL_MS = 5000;
/** A stall is reported after the first of these silent intervals, and then after each so many. */
const STALL_REPORT_INTERVALS = 12;

/** Says how sync is going, when the chain stalls, and when the node's duties change. No more. */
export function logProgress(log: Logger, status: () => NodeStatus): { close(): void } {
  let before = status();
  let silentIntervals = 0;
  const timer = setInterval(() => {
    const now = status();
    const { head, bestKnownNumber, peers, synced } = now;
    if (head.number === before.head.number) {
      const isEarly = now.signing.hold === 'genesis';
      if (!isEarly && silentIntervals++ % STALL_REPORT_INTERVALS === 0) {
        log.warn({ block: head.number, peers }, 'no new blocks: waiting for peers or a quorum');
      }
    } else {
      const rate = Math.round((1000 * (head.number - before.head.number)) / REPORT_INTERVAL_MS);
      const block = head.number;
      if (!synced) log.info({ block, of: bestKnownNumber, blocksPerSecond: rate }, 'syncing');
      else if (!before.synced || silentIntervals > 0) log.info({ block }, 'following the chain');
      silentIntervals = 0;
    }
    if (dutiesOf(now) !== dutiesOf(before) && synced) {
      log.info({ epoch: now.epoch.number, duties: dutiesOf(now) }, 'duties changed');
    }
    before = now;
  }, REPORT_INTERVAL_MS);
  return { close: () => clearInterval(timer) };
}

function dutiesOf({ inCrsSet, notaryOf }: NodeStatus): string {
  return `notary of ${notaryOf.length} chains, ${inCrsSet ? 'in' : 'outside'} the CRS set`;
}
