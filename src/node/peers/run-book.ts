import type { Address, Hex } from '../../encoding/hex.js';
import { RecentMap } from '../../util/recent-map.js';
import { GREETING_INTERVAL_MS, MAX_RUNS, type RunReport } from './greeting.js';

/** A run that has not reported for this long has stopped, or is cut off. */
export const RUN_SILENCE_MS = 2.5 * GREETING_INTERVAL_MS;

interface Entry {
  readonly report: RunReport;
  readonly heardAtMs: number;
}

/** What a node remembers of its peers' runs. Only a key's holder can write under its address. */
export class RunBook {
  readonly #byKey = new Map<Address, RecentMap<Hex, Entry>>();

  /** Records the report, and gives those of the key's other runs. */
  enter(peer: Address, report: RunReport, nowMs: number): RunReport[] {
    const runs = this.#byKey.get(peer) ?? new RecentMap<Hex, Entry>(MAX_RUNS);
    this.#byKey.set(peer, runs);
    const others = [...runs.values()].map((entry) => entry.report);
    // Requests can overtake each other.
    if (report.markMs >= (runs.get(report.id)?.report.markMs ?? 0)) {
      runs.set(report.id, { report, heardAtMs: nowMs });
    }
    return others.filter(({ id }) => id !== report.id);
  }

  /** Whether two runs of this key take turns to report. One that follows another is a restart. */
  hasRival(peer: Address, run: Hex, nowMs: number): boolean {
    const runs = this.#byKey.get(peer);
    const own = runs?.get(run);
    if (!runs || !own) return false;
    return [...runs.values()].some(({ heardAtMs }) => {
      return heardAtMs > own.heardAtMs && nowMs - heardAtMs < RUN_SILENCE_MS;
    });
  }

  keepOnly(isKept: (peer: Address) => boolean): void {
    for (const peer of this.#byKey.keys()) if (!isKept(peer)) this.#byKey.delete(peer);
  }
}
