import type { EpochOpening, Registry, Snapshot } from '../../src/consensus/epoch/registry.js';
import type { Config, NodeIdentity } from '../../src/consensus/model/epoch.js';
import type { Evidence } from '../../src/consensus/model/statement.js';

/** Stands in for the system contracts. A test sets `nodes` and `config`, and reads the calls. */
export class MemoryRegistry implements Registry {
  readonly openings: EpochOpening[] = [];
  readonly slashed: Evidence[] = [];
  nodes: readonly NodeIdentity[];
  config: Config;

  /**
   * `schedule` gives what an epoch's opening sees in place of `nodes` or `config`. Unlike setting
   * those, it is the same for every node of a simulation, however far each has got.
   */
  constructor(
    start: Snapshot,
    private readonly schedule: (epoch: number) => Partial<Snapshot> | undefined = () => undefined,
  ) {
    this.nodes = start.nodes;
    this.config = start.config;
  }

  async openEpoch(opening: EpochOpening): Promise<Snapshot> {
    this.openings.push(opening);
    return { nodes: this.nodes, config: this.config, ...this.schedule(opening.epoch) };
  }

  async slash(evidence: Evidence): Promise<void> {
    this.slashed.push(evidence);
  }
}
