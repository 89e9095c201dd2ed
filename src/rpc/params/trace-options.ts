import { invalidParam } from '../protocol/errors.js';
import { CALL_TIMEOUT_MS, MAX_TRACE_TIMEOUT_MS } from '../protocol/limits.js';
import * as p from '../protocol/parser.js';

const TRACERS = ['callTracer', 'flatCallTracer', 'prestateTracer', '4byteTracer'] as const;

/** The switches of all the named tracers. Each reads its own. */
const tracerConfig = p.map(
  p.options({
    onlyTopCall: p.flag,
    withLog: p.flag,
    convertParityErrors: p.flag,
    includePrecompiles: p.flag,
    diffMode: p.flag,
    disableCode: p.flag,
    disableStorage: p.flag,
    includeEmpty: p.flag,
  }),
  (config, name) => {
    if (!config.diffMode || !config.includeEmpty) return config;
    throw invalidParam(name, 'cannot use diffMode with includeEmpty');
  },
);

export type TracerConfig = ReturnType<typeof tracerConfig>;

export interface TraceOptions {
  /** Empty for the struct logger. */
  readonly tracer: '' | (typeof TRACERS)[number];
  readonly tracerConfig: TracerConfig;
  /** In milliseconds. */
  readonly timeout: number;
  readonly disableStack: boolean;
  readonly disableStorage: boolean;
  readonly enableMemory: boolean;
  readonly enableReturnData: boolean;
  /** The most steps to record. 0 is all. */
  readonly limit: number;
}

const UNIT_MS: Record<string, number> = {
  ns: 1e-6,
  us: 1e-3,
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
};
const DURATION_PART = /(\d{1,19}(?:\.\d{1,9})?)(ns|us|ms|s|m|h)/gy;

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
  const found = value === '' ? value : TRACERS.find((each) => each === value);
  if (found !== undefined) return found;
  throw p.mismatch(value, name, `one of ${TRACERS.join(', ')}, or none for the struct logger`);
};

const fields = p.options({
  tracer: p.withDefault(tracer, ''),
  tracerConfig,
  timeout: p.withDefault(durationMs, CALL_TIMEOUT_MS),
  disableStack: p.flag,
  disableStorage: p.flag,
  enableMemory: p.optional(p.boolean),
  enableReturnData: p.optional(p.boolean),
  // The older names of those two, which Hardhat still uses.
  disableMemory: p.withDefault(p.boolean, true),
  disableReturnData: p.withDefault(p.boolean, true),
  limit: p.withDefault(p.count, 0),
  overrides: p.unsupported('code runs under the rules of its own block'),
});

export const traceOptions: p.Parser<TraceOptions> = p.map(
  fields,
  ({ disableMemory, disableReturnData, ...options }) => ({
    ...options,
    enableMemory: options.enableMemory ?? !disableMemory,
    enableReturnData: options.enableReturnData ?? !disableReturnData,
  }),
);
