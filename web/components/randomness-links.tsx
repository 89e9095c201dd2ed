import type { VNode } from 'preact';
import type { TransactionReceipt } from 'viem';
import { readRandomnessLinks, type RandomnessLink } from '../history/randomness.js';
import { useLoad } from '../lib/use-load.js';
import { Badge, Card, Fact } from './layout.js';
import { Copyable, TransactionLink } from './values.js';

const AWAIT_MS = 1000;

export function RandomnessLinks({ receipt }: { receipt: TransactionReceipt }): VNode | null {
  const { value: links = [] } = useLoad(
    () => readRandomnessLinks(receipt),
    [],
    (found) =>
      found.some(({ role, other }) => role === 'request' && !other) ? AWAIT_MS : undefined,
  );
  if (links.length === 0) return null;
  return (
    <Card title="Randomness">
      <dl class="facts">
        {links.map((link) => (
          <>
            <Fact name={`Request ${String(link.id)}`}>
              <OtherEnd {...link} />{' '}
              {link.succeeded === false && <Badge tone="bad">The callback failed</Badge>}
            </Fact>
            {link.result && (
              <Fact name="Result">
                <Copyable text={link.result} />
              </Fact>
            )}
          </>
        ))}
      </dl>
    </Card>
  );
}

function OtherEnd({ role, other }: RandomnessLink): VNode {
  const link = other && <TransactionLink hash={other} />;
  if (role === 'plain request')
    return <>Has no callback. Its result is ready from the next block on.</>;
  if (role === 'request') return link ? <>Called back in {link}</> : <>Waiting for its callback…</>;
  return link ? (
    <>Requested in {link}</>
  ) : (
    <>Requested before the first block that this node keeps.</>
  );
}
