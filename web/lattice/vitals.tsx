import type { VNode } from 'preact';
import type { Live } from '../../src/explorer/api.js';
import { Stat } from '../components/layout.js';
import { duration, grouped, latency, plural } from '../lib/format.js';

const RATE_SECONDS = 5;

export function Vitals({ live }: { live: Live }): VNode {
  return (
    <div class="vitals">
      <Finality live={live} />
      <Throughput counts={live.throughput} />
      <EpochProgress live={live} />
    </div>
  );
}

/** An idle network takes its time, so blocks that carry something are measured if there are any. */
function Finality({ live: { deliveries, synced } }: { live: Live }): VNode {
  const waits = deliveries.flatMap(({ executedAtMs, blocks }) =>
    executedAtMs === undefined || !synced
      ? []
      : blocks.map(({ timestampMs, entries }) => ({ ms: executedAtMs - timestampMs, entries })),
  );
  const busy = waits.filter(({ entries }) => entries > 0);
  const sorted = (busy.length > 0 ? busy : waits).map(({ ms }) => ms).sort((a, b) => a - b);
  const median = sorted[sorted.length >> 1];
  return (
    <Stat name="Finality" value={median === undefined ? '–' : latency(median)}>
      <p>median, from proposal to {busy.length > 0 ? 'receipt' : 'block, while idle'}</p>
    </Stat>
  );
}

function Throughput({ counts }: { counts: readonly number[] }): VNode {
  const rate = counts.slice(-RATE_SECONDS).reduce((sum, count) => sum + count, 0) / RATE_SECONDS;
  const peak = Math.max(...counts);
  const bars = counts.map((count, x) => `M${x + 0.5} 20v-${0.7 + (19 * count) / (peak || 1)}`);
  return (
    <Stat name="Transactions a second" value={grouped(rate < 10 ? rate : Math.round(rate))}>
      <svg class="bars" viewBox={`0 0 ${counts.length} 20`} preserveAspectRatio="none" aria-hidden>
        <path d={bars.join('')} />
      </svg>
      <p>peak of {grouped(peak)} in the last minute</p>
    </Stat>
  );
}

function EpochProgress({ live: { epoch, head } }: { live: Live }): VNode {
  const elapsedMs = head.timestampMs - epoch.startMs;
  const leftMs = epoch.lengthMs - elapsedMs;
  return (
    <Stat name="Epoch" value={grouped(epoch.number)}>
      <progress aria-label="Progress of the epoch" max={epoch.lengthMs} value={elapsedMs} />
      <p>
        {leftMs > 0 ? `${duration(leftMs)} left` : 'handing over'} ·{' '}
        <a href="/validators">{plural(epoch.nodes, 'validator')}</a>
      </p>
    </Stat>
  );
}
