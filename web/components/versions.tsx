import type { VNode } from 'preact';
import type { ProtocolStatus } from '../../src/node/monitoring/status.js';
import { node } from '../chain/node.js';
import { grouped } from '../lib/format.js';
import { useLoad } from '../lib/use-load.js';
import { Badge, Card } from './layout.js';
import { NodeLink } from './values.js';

const REFRESH_MS = 5000;
const MAX_NAMED = 24;

/** Which protocol version the network runs, and the highest that each validator says it can. */
export function Versions(): VNode | null {
  const { value } = useLoad(
    () => node.request({ method: 'dexon_status' }),
    [],
    () => REFRESH_MS,
  );
  if (!value) return null;
  const { version, coming, validators } = value.protocol;
  const versions = [...new Set(validators.map(({ highest }) => highest))].sort(
    (a, b) => (b ?? 0) - (a ?? 0),
  );
  return (
    <Card title="Protocol" aside={<Badge tone="plain">Version {version}</Badge>}>
      {coming && (
        <p class="notice warn">
          Version {coming.version} is approved, and starts in epoch {grouped(coming.epoch)} at the
          earliest.
        </p>
      )}
      <dl class="facts">
        {versions.map((highest) => (
          <Group {...value.protocol} highest={highest} />
        ))}
      </dl>
    </Card>
  );
}

function Group(props: Omit<ProtocolStatus, 'highest'> & { highest: number | null }): VNode {
  const { version, coming, validators, highest } = props;
  const members = validators.filter((each) => each.highest === highest);
  const isBehind = highest !== null && highest < (coming?.version ?? version);
  return (
    <div>
      <dt>{highest === null ? 'Not heard from' : `Can run version ${highest}`}</dt>
      <dd class="tags">
        <Badge tone={isBehind ? 'bad' : highest === null ? 'warn' : 'good'}>
          {members.length} of {validators.length}
          {isBehind && ', behind'}
        </Badge>
        {members.slice(0, MAX_NAMED).map(({ address }) => (
          <NodeLink address={address} />
        ))}
        {members.length > MAX_NAMED && (
          <span class="muted">and {members.length - MAX_NAMED} more</span>
        )}
      </dd>
    </div>
  );
}
