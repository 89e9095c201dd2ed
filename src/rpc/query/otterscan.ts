/** The answers of Otterscan's API that come from running a transaction again. */
import { toHex, ZERO_ADDRESS } from '../../encoding/hex.js';
import { replayBlock } from '../../history/replay.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { at } from '../../util/at.js';
import { requireHeader } from '../chain/find-block.js';
import { formatOperation } from '../format/otterscan.js';
import { traceOptions } from '../params/trace-options.js';
import type { Frame } from '../tracers/call-tracer.js';
import type { OtterscanQuery } from './query.js';
import { replay } from './trace.js';

const CALL_TRACER = traceOptions({ tracer: 'callTracer' }, 'options');

export async function answerOtterscan(store: ChainStore, query: OtterscanQuery): Promise<unknown> {
  const { number, index, view } = query;
  if (view === 'trace') {
    const json = await replay(store, { type: 'replay', number, index, options: CALL_TRACER });
    return flatten(JSON.parse(json) as Frame, 0, []);
  }
  const effects = await replayBlock(store, requireHeader(store, number), index + 1);
  const { operations, error } = at(effects, index);
  return view === 'error' ? toHex(error) : operations.map(formatOperation);
}

/** `error` is ours: Otterscan's own entries do not say that a call failed. */
function flatten(frame: Frame, depth: number, entries: object[]): object[] {
  const { type, from, to, value, input, output = '0x', error, calls = [] } = frame;
  const isPaid = type !== 'STATICCALL' && type !== 'DELEGATECALL';
  // A failed creation has no address, and Otterscan reads one all the same.
  const ends = { from, to: to ?? ZERO_ADDRESS };
  entries.push({ type, depth, ...ends, value: isPaid ? value : null, input, output, error });
  for (const call of calls) flatten(call, depth + 1, entries);
  return entries;
}
