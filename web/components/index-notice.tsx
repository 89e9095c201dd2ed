import type { VNode } from 'preact';
import type { Head } from '../chain/head.js';
import type { IndexStatus } from '../chain/node.js';
import { grouped } from '../lib/format.js';

/** Says what an address's lists lack on this node, if anything. */
export function IndexNotice({ index, head }: { index: IndexStatus; head: Head }): VNode | null {
  const [firstBlock, lastBlock] = [Number(index.firstBlock), Number(index.lastBlock)];
  const { untraced, failure } = index;
  const gaps = [
    failure !== undefined &&
      `The node's index has stopped at block ${grouped(lastBlock)}; its log says why.`,
    failure === undefined &&
      lastBlock < head.number &&
      `The node is still indexing, and has reached block ${grouped(lastBlock)} of ${grouped(head.number)}.`,
    firstBlock > 1 && `The node's history begins at block ${grouped(firstBlock)}.`,
    untraced &&
      `Calls and payments inside contracts are missing for blocks ${grouped(Number(untraced.firstBlock))} ` +
        `to ${grouped(Number(untraced.lastBlock))}, whose state the node had pruned.`,
  ].filter(Boolean);
  return gaps.length > 0 ? <p class="notice warn">{gaps.join(' ')}</p> : null;
}
