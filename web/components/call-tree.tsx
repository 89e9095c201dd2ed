import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Hash } from '../../src/encoding/hex.js';
import { node, type TracedCall } from '../chain/node.js';
import { decodeCall, methodOf, revertReasonOf } from '../contracts/decode.js';
import { describeError } from '../lib/describe-error.js';
import { clipped, exactDxn, plural } from '../lib/format.js';
import { useLoad } from '../lib/use-load.js';
import { Arguments } from './decoded.js';
import { Badge, Card, ShowMore } from './layout.js';
import { Empty, Skeleton } from './states.js';
import { AddressLink, Code } from './values.js';

const CALLS_AT_ONCE = 100;
/** Deeper calls are indented no further, so that they still fit a phone. */
const MAX_INDENT = 8;
const MAX_REASON_CHARACTERS = 120;

export function CallTree({ hash }: { hash: Hash }): VNode {
  const { value: calls, error } = useLoad(
    () => node.request({ method: 'ots_traceTransaction', params: [hash] }),
    [],
  );
  const [shown, setShown] = useState(CALLS_AT_ONCE);
  if (!calls) {
    return (
      <Card title="Calls">
        {error === undefined ? (
          <Skeleton />
        ) : (
          <Empty>The node cannot run this transaction again: {describeError(error)}</Empty>
        )}
      </Card>
    );
  }
  return (
    <Card title="Calls" aside={<span class="muted">{plural(calls.length, 'call')}</span>}>
      <ol class="calls">
        {calls.slice(0, shown).map((call) => (
          <Call {...call} />
        ))}
      </ol>
      <ShowMore left={calls.length - shown} onClick={() => setShown(4 * shown)} />
    </Card>
  );
}

function Call(call: TracedCall): VNode {
  const { type, depth, to, input, output, error } = call;
  const [isOpen, setOpen] = useState(false);
  const value = BigInt(call.value ?? 0);
  const isFailedCreation = type.startsWith('CREATE') && error !== undefined;
  const hasMethod = type.includes('CALL') && input !== '0x';
  return (
    <li style={{ '--depth': Math.min(depth, MAX_INDENT) }} aria-level={depth + 1}>
      <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>
          <span class="type">{type.toLowerCase()}</span>{' '}
          {!isFailedCreation && <AddressLink address={to} />}{' '}
          {hasMethod && <b class="mono">{methodOf(call)}</b>}{' '}
          {value > 0n && <span>{exactDxn(value)}</span>}{' '}
          {error !== undefined && (
            <Badge tone="bad">
              {output === '0x' ? error : clipped(revertReasonOf(to, output), MAX_REASON_CHARACTERS)}
            </Badge>
          )}
        </summary>
        {isOpen && <CallDetails {...call} />}
      </details>
    </li>
  );
}

function CallDetails({ type, from, to, input, output, error }: TracedCall): VNode {
  const returned = error === undefined ? output : undefined;
  const decoded = type.includes('CALL') ? decodeCall(to, input, returned) : undefined;
  // Delegated code acts for its caller, whose token it may be.
  const contract = type === 'DELEGATECALL' ? from : to;
  return (
    <div class="call-details">
      <p class="muted">
        From <AddressLink address={from} />
      </p>
      {decoded ? (
        <Arguments contract={contract} {...decoded} />
      ) : (
        input !== '0x' && <Code text={input} />
      )}
      {output !== '0x' && <p class="muted">{returned ? 'Returned' : 'Reverted with'}</p>}
      {decoded?.results ? (
        <Arguments contract={contract} {...decoded} args={decoded.results} />
      ) : (
        output !== '0x' && <Code text={output} />
      )}
    </div>
  );
}
