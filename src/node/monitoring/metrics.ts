import type { Counter, Histogram, Registry } from 'prom-client';
import type { Ledger } from '../../consensus/epoch/ledger.js';
import { participationOf } from '../../consensus/epoch/roster.js';
import type { Delivery } from '../../consensus/model/delivery.js';
import { ZERO_ADDRESS, type Address } from '../../encoding/hex.js';
import type { DiskUse } from './disk-use.js';
import { READINGS, type Sample } from './readings.js';
import type { NodeStatus } from './status.js';

const FINALITY_BUCKETS = [0.1, 0.25, 0.5, 1, 2, 4, 8, 16, 32];
const RPC_BUCKETS = [0.001, 0.01, 0.1, 0.5, 2, 10];
/** A large chain has many files to measure. */
const DISK_INTERVAL_MS = 60_000;

export interface MetricSources {
  readonly self: Address;
  readonly status: () => NodeStatus;
  readonly engine: {
    readonly head: { readonly number: number; readonly ledger: Ledger };
    readonly handedNumber: number;
    readonly record: Sample['voting'];
  };
  readonly readDiskUse: () => Promise<DiskUse>;
}

interface Instruments {
  readonly registry: Registry;
  readonly finality: Histogram;
  readonly rpcTimes: Histogram;
  readonly rpcErrors: Counter;
  readonly update: (sample: Sample) => void;
}

/** Times are recorded from the first scrape on, so a node that nobody watches pays nothing. */
export class Metrics {
  #loading: Promise<Instruments> | undefined;
  #instruments: Instruments | undefined;
  #disk: { readonly use: Promise<DiskUse>; readonly atMs: number } | undefined;
  #missedRollCalls = 0;

  constructor(private readonly sources: MetricSources) {}

  async scrape(): Promise<{ contentType: string; text: string }> {
    this.#instruments = await (this.#loading ??= createInstruments());
    const { registry, update } = this.#instruments;
    const disk = await this.#diskUse();
    const { self, status, engine } = this.sources;
    const isUnanswered = participationOf(engine.head.ledger, self)?.present === false;
    update({
      ...status(),
      disk,
      voting: engine.record,
      rollCalls: { missed: this.#missedRollCalls, isUnanswered },
      unexecutedBlocks: engine.handedNumber - engine.head.number,
    });
    return { contentType: registry.contentType, text: await registry.metrics() };
  }

  /** The delivery's block is on disk. */
  onBlock({ epoch, blocks }: Delivery, wallMs: number): void {
    const { self, engine, status } = this.sources;
    const { ledger } = engine.head;
    const hasEpochEnded = ledger.epoch.number > epoch;
    if (hasEpochEnded && ledger.past.participation.some((p) => p.node === self && !p.present)) {
      this.#missedRollCalls++;
    }
    if (!this.#instruments || !status().synced) return;
    // An empty block has no proposer, and its parent's time.
    for (const { timestampMs } of blocks.filter(({ proposer }) => proposer !== ZERO_ADDRESS)) {
      this.#instruments.finality.observe(Math.max(0, wallMs - timestampMs) / 1000);
    }
  }

  onCall(method: string, seconds: number, failed: boolean): void {
    this.#instruments?.rpcTimes.observe({ method }, seconds);
    if (failed) this.#instruments?.rpcErrors.inc({ method });
  }

  #diskUse(): Promise<DiskUse> {
    const atMs = performance.now();
    if (!this.#disk || atMs - this.#disk.atMs >= DISK_INTERVAL_MS) {
      this.#disk = { use: this.sources.readDiskUse(), atMs };
    }
    return this.#disk.use;
  }
}

async function createInstruments(): Promise<Instruments> {
  const prometheus = await import('prom-client');
  const registry = new prometheus.Registry();
  prometheus.collectDefaultMetrics({ register: registry });
  const describe = (name: string, help: string, label?: string) => ({
    name: `dexon_${name}`,
    help,
    labelNames: label === undefined ? [] : [label],
    registers: [registry],
  });

  const updates = READINGS.map(({ name, help, read, label }) => {
    const Kind = name.endsWith('_total') ? prometheus.Counter : prometheus.Gauge;
    const metric = new Kind(describe(name, help, label));
    return (sample: Sample): void => {
      const value = read(sample);
      metric.reset();
      if (typeof value !== 'object') metric.inc(Number(value));
      else for (const [word, each] of Object.entries(value)) metric.labels(word).inc(each);
    };
  });
  return {
    registry,
    finality: new prometheus.Histogram({
      ...describe('finality_seconds', 'From the proposal of a lattice block to its execution here'),
      buckets: FINALITY_BUCKETS,
    }),
    rpcTimes: new prometheus.Histogram({
      ...describe('rpc_call_seconds', 'Time taken to answer an RPC call', 'method'),
      buckets: RPC_BUCKETS,
    }),
    rpcErrors: new prometheus.Counter(
      describe('rpc_errors_total', 'RPC calls answered with an error', 'method'),
    ),
    update: (sample) => updates.forEach((update) => update(sample)),
  };
}
