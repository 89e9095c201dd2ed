import type { ComponentChildren, VNode } from 'preact';
import type { Story } from '../chain/story.js';
import { grouped } from '../lib/format.js';
import { Icon } from './icon.js';
import { Card } from './layout.js';
import { BlockLink, ChainTag, NodeLink } from './values.js';

/** A transaction's way from the pool to its receipt. */
export function Journey({ story: { status, carrier, receipt } }: { story: Story }): VNode {
  const reached = receipt ? 4 : status.status === 'pending' ? 1 : 2;
  const steps: (readonly [string, ComponentChildren])[] = [
    [
      'Pooled',
      <>
        Its hash sends it to <ChainTag chain={Number(carrier?.block.chain ?? status.chain)} />
      </>,
    ],
    [
      'In a lattice block',
      carrier ? (
        <>
          Height {grouped(Number(carrier.block.height))}, led by{' '}
          <NodeLink address={carrier.block.proposer} />
        </>
      ) : (
        reached === 1 && 'Waits for a leader, or for an earlier nonce'
      ),
    ],
    [
      'Ordered and sealed',
      carrier && (
        <>
          Its place is fixed in block <BlockLink number={carrier.number} />
        </>
      ),
    ],
    [
      'Executed',
      receipt && (
        <>
          Final in block <BlockLink number={receipt.blockNumber} />, at index{' '}
          {receipt.transactionIndex}
        </>
      ),
    ],
  ];
  return (
    <Card title="From pool to receipt">
      <ol class="journey">
        {steps.map(([name, detail], index) => (
          <li
            class={index < reached ? 'done' : undefined}
            aria-current={index === reached && 'step'}
          >
            <span class="mark">{index < reached && <Icon name="check" />}</span>
            <b>{name}</b>
            <p>{detail}</p>
          </li>
        ))}
      </ol>
    </Card>
  );
}
