import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Live } from '../../src/explorer/api.js';
import { Card } from '../components/layout.js';
import { Drawing } from './drawing.js';

export function LatticeCard(props: { live: Live; isPaused: boolean; toggle: () => void }): VNode {
  const { live, isPaused, toggle } = props;
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setWidth(frame.current?.clientWidth ?? 0));
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);

  // A block that moves cannot be aimed at, so it all holds still under the pointer or the focus.
  const shown = useRef(live);
  const isAimedAt = frame.current?.matches(':has(a:hover, a:focus-visible)') ?? false;
  if (!isAimedAt) shown.current = live;

  const { lanes, epoch } = live;
  return (
    <Card
      title="Blocklattice"
      aside={<button onClick={toggle}>{isPaused ? 'Resume' : 'Pause'}</button>}
    >
      <div ref={frame} class="frame">
        {width > 0 && <Drawing live={shown.current} framePx={width} />}
      </div>
      <ul class="legend">
        <li class="key-full">Block, with its count of transactions and system messages</li>
        <li class="key-waiting">Not ordered yet</li>
        <li class="key-ack">Ack</li>
        <li class="key-final">Compaction chain</li>
        {lanes < epoch.chains && (
          <li>
            The first {lanes} of {epoch.chains} chains
          </li>
        )}
      </ul>
    </Card>
  );
}
