import type { VNode } from 'preact';
import { STALE_HEAD_MS } from '../../src/node/monitoring/status.js';
import { isConnected, live, type LiveState } from '../chain/live.js';
import { duration, grouped } from '../lib/format.js';
import { useStore } from '../lib/store.js';

function warningOf(state: LiveState | undefined): string | undefined {
  if (!state) return undefined;
  const { synced, head, bestKnownNumber, nowMs } = state;
  if (!synced && bestKnownNumber > head.number) {
    return `This node is catching up: it is at block ${grouped(head.number)} of ${grouped(bestKnownNumber)}.`;
  }
  const ageMs = nowMs - head.timestampMs;
  return ageMs > STALE_HEAD_MS ? `No new block for ${duration(ageMs)}.` : undefined;
}

export function ConnectionBanner(): VNode | null {
  const warning = useStore(live, warningOf);
  if (!useStore(isConnected)) {
    return (
      <p class="notice bad" role="alert">
        <b>Disconnected.</b> The node does not answer, so what you see may be old. Trying again…
      </p>
    );
  }
  return warning === undefined ? null : <p class="notice warn">{warning}</p>;
}
