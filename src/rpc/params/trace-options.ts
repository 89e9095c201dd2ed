import { CALL_TIMEOUT_MS, MAX_TRACE_TIMEOUT_MS } from '../protocol/limits.js';
import * as p from '../protocol/parser.js';

export interface TraceOptions {
  /** Empty for the struct logger. */
  readonly tracer: '' | 'callTracer';
  readonly tracerConfig: { readonly onlyTopCall: boolean; readonly withLog: boolean };
  /** In milliseconds. */
  readonly timeout: number;
  readonly disableStack: boolean;
  readonly disableStorage: boolean;
  readonly enableMemory: boolean;
  readonly enableReturnData: boolean;
  /** The most steps to record. 0 is all. */
  readonly limit: number;
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const DURATION_PART = /(\d{1,9}(?:\.\d{1,9})?)(ms|s|m|h)/gy;

/** Go's notation, such as `1m30s`. */
const durationMs = p.map(p.text, (typed, name) => {
  const parts = [...typed.matchAll(DURATION_PART)];
  const total = parts.reduce((sum, [, n, unit = '']) => sum + Number(n) * (UNIT_MS[unit] ?? 0), 0);
  if (total === 0 || parts.map(([part]) => part).join('') !== typed) {
    throw p.mismatch(typed, name, 'a duration such as 5s or 300ms');
  }
  return Math.min(total, MAX_TRACE_TIMEOUT_MS);
});

const tracer: p.Parser<TraceOptions['tracer']> = (value, name) => {
  if (value === '' || value === 'callTracer') return value;
  throw p.mismatch(value, name, 'callTracer, or none for the struct logger');
};

export const traceFields = {
  tracer: p.withDefault(tracer, ''),
  tracerConfig: p.options({ onlyTopCall: p.flag, withLog: p.flag }),
  timeout: p.withDefault(durationMs, CALL_TIMEOUT_MS),
  disableStack: p.flag,
  disableStorage: p.flag,
  enableMemory: p.flag,
  enableReturnData: p.flag,
  limit: p.withDefault(p.count, 0),
};
