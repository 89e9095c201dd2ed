import { findHeader } from '../chain/find-block.js';
import { blockHash, blockNumber, blockOrLatest, type BlockId } from '../params/block-id.js';
import { call } from '../params/call.js';
import { overrideFields } from '../params/overrides.js';
import { traceOptions, type TraceOptions } from '../params/trace-options.js';
import { refused } from '../protocol/errors.js';
import { method, type Method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

const forCalls = p.unsupported('only debug_traceCall takes it');

const options = p.both(
  traceOptions,
  p.options({ stateOverrides: forCalls, blockOverrides: forCalls, txIndex: forCalls }),
);

const callOptions = p.both(
  p.map(traceOptions, (options) => ({ options })),
  p.options({ ...overrideFields, txIndex: p.optional(p.count) }),
);

export function traceMethods({ backend: { store }, queries }: Context): Methods {
  const replay = (number: number, index: number | undefined, options: TraceOptions): unknown =>
    queries.run({ type: 'replay', number, index, options }, options.timeout);

  function numberOf(id: BlockId): number {
    const header = findHeader(store, id);
    if (header) return header.number;
    throw refused(`block ${typeof id === 'object' ? id.hash : `#${id}`} not found`);
  }

  const traceBlock = (block: p.Parser<BlockId>): Method =>
    method({ block, options }, ({ block, options }) => {
      const number = numberOf(block);
      if (number === 0) throw refused('genesis is not traceable');
      return replay(number, undefined, options);
    });

  return {
    debug_traceBlockByNumber: traceBlock(blockNumber),
    debug_traceBlockByHash: traceBlock(blockHash),
    debug_traceTransaction: method({ hash: p.hash, options }, ({ hash, options }) => {
      const location = store.locate(hash);
      if (!location) throw refused('transaction not found');
      return replay(location.number, location.index, options);
    }),
    debug_traceCall: method(
      { transaction: call, block: blockOrLatest, options: callOptions },
      ({ transaction, block, options: given }) => {
        const query = { number: numberOf(block), call: transaction, ...given };
        return queries.run({ type: 'traceCall', ...query }, given.options.timeout);
      },
    ),
  };
}
