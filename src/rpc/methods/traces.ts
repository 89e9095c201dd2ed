import { requireHeader } from '../chain/find-block.js';
import { blockHash, blockNumber, blockOrLatest, type BlockId } from '../params/block-id.js';
import { call } from '../params/call.js';
import { overrideFields } from '../params/overrides.js';
import { traceFields, type TraceOptions } from '../params/trace-options.js';
import { refused } from '../protocol/errors.js';
import { method, type Method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

const options = p.options<TraceOptions>(traceFields);

export function traceMethods({ backend: { store }, queries }: Context): Methods {
  const replay = (number: number, index: number | undefined, options: TraceOptions): unknown =>
    queries.run({ type: 'replay', number, index, options }, options.timeout);

  const traceBlock = (block: p.Parser<BlockId>): Method =>
    method({ block, options }, ({ block, options }) => {
      const { number } = requireHeader(store, block);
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
      {
        transaction: call,
        block: blockOrLatest,
        options: p.options({ ...traceFields, ...overrideFields }),
      },
      ({ transaction, block, options: { stateOverrides, blockOverrides, ...options } }) => {
        const { number } = requireHeader(store, block);
        const query = { number, call: transaction, stateOverrides, blockOverrides };
        return queries.run({ type: 'traceCall', ...query, options }, options.timeout);
      },
    ),
  };
}
