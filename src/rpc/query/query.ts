/** What the main thread asks of the query worker, and what it gets back. All of it is cloneable. */
import type { Call } from '../params/call.js';
import type { Overrides } from '../params/overrides.js';
import type { Simulation } from '../params/simulation.js';
import type { TraceOptions } from '../params/trace-options.js';

const MAX_PLAIN_CALL_BYTES = 4096;

export interface WorkerSettings {
  readonly chainDir: string;
  /** Shared with the main thread, as `QueryThread` describes. */
  readonly begun: Int32Array;
}

/** A call on the state after the block with this number. */
export interface CallQuery extends Partial<Overrides> {
  readonly number: number;
  readonly call: Call;
}

export type Query =
  | (CallQuery & { readonly type: 'call' | 'estimate' | 'accessList' })
  | TraceCallQuery
  | ReplayQuery
  | OtterscanQuery
  | { readonly type: 'simulate'; readonly number: number; readonly simulation: Simulation };

export interface TraceCallQuery extends CallQuery {
  readonly type: 'traceCall';
  /** Runs the call before this transaction of the block, and not after them all. */
  readonly txIndex: number | undefined;
  readonly options: TraceOptions;
}

export interface ReplayQuery {
  readonly type: 'replay';
  readonly number: number;
  /** The one transaction to trace. Undefined traces all. */
  readonly index: number | undefined;
  readonly options: TraceOptions;
}

export interface OtterscanQuery {
  readonly type: 'otterscan';
  readonly view: 'trace' | 'operations' | 'error';
  readonly number: number;
  readonly index: number;
}

export type Answer =
  | { readonly type: 'result'; readonly json: string }
  | {
      readonly type: 'refusal';
      readonly code: number;
      readonly message: string;
      readonly data: unknown;
    }
  | { readonly type: 'fault'; readonly error: unknown };

/** The commonest query by far: a small `eth_call` that overrides nothing. */
export function isPlainCall(query: Query): boolean {
  if (query.type !== 'call' || query.stateOverrides || query.blockOverrides) return false;
  const { data, accessList, authorizationList } = query.call;
  return data.length <= MAX_PLAIN_CALL_BYTES && accessList.length + authorizationList.length === 0;
}
