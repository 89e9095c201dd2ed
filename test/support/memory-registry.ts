import type { EpochOpening, Registry, Snapshot } from '../../src/consensus/epoch/registry.js';
import type { Config, NodeIdentity } from '../../src/consensus/model/epoch.js';
import type { Evidence } from '../../src/consensus/model/statement.js';
import type { Address } from '../../src/encoding/hex.js';

/** Stands in for the system contracts. A test sets `nodes` and `config`, and reads the calls. */
export class MemoryRegistry implements Registry {
  readonly openings: EpochOpening[] = [];
  readonly slashed: Evidence[] = [];
  nodes: readonly NodeIdentity[];
  config: Config;
  /** Those of `nodes` that have yet to answer a roll call. Version 1 is not told of them. */
  newcomers: readonly Address[];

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
    this.newcomers = start.newcomers ?? [];
  }

  async openEpoch(opening: EpochOpening): Promise<Snapshot> {
    this.openings.push(opening);
    const heard = opening.participation.filter(({ present }) => present).map(({ node }) => node);
    this.newcomers = this.newcomers.filter((node) => !heard.includes(node));
    const snapshot = { nodes: this.nodes, config: this.config, ...this.schedule(opening.epoch) };
    if (opening.protocolVersion === 1) return snapshot;
    const listed = snapshot.nodes.map(({ address }) => address);
    return { ...snapshot, newcomers: listed.filter((node) => this.newcomers.includes(node)) };
  }

  async slash(evidence: Evidence): Promise<void> {
    this.slashed.push(evidence);
  }
}
