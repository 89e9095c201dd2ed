import assert from 'node:assert/strict';
import type { Ledger } from '../../src/consensus/epoch/ledger.js';
import { elect } from '../../src/consensus/epoch/seats.js';
import type { Epoch, NodeIdentity } from '../../src/consensus/model/epoch.js';
import { maxFaulty, quorum } from '../../src/consensus/model/quorum.js';
import { rulesOf } from '../../src/consensus/model/rules.js';
import { toHex, type Address } from '../../src/encoding/hex.js';
import type { World } from './world.js';

const ABSENCES_TO_JAIL = 3;

type Members = readonly NodeIdentity[];

const namesOf = (bySeat: readonly Members[]) => bySeat.map((set) => set.map((n) => n.address));

/** The members of each seat, while their keys are made and once they are. None if they carry on. */
function electedIn({ epoch, next, attempt, sessions }: Ledger): Members[] | undefined {
  if (attempt) return attempt.seats.map((index) => [...attempt.keyed, ...sessions][index].members);
  const keyOf = ({ committees, crsSet }: Epoch) => toHex(committees[crsSet].publicKey);
  if (!next || keyOf(next) === keyOf(epoch)) return undefined;
  return [next.crsSet, ...next.notarySets].map((index) => next.committees[index].members);
}

/** What must hold of every election. It is shown the ledger after each block, in order. */
export class ElectionChecks {
  /** By epoch, what its election must give. */
  private readonly draws: Members[][] = [];
  /** For each node that has answered a roll call, how many it has missed since. */
  private readonly missed = new Map<Address, number>();
  private lastOpened = -1;
  private lastNext = 0;

  constructor(private readonly world: World) {}

  inspect(ledger: Ledger): void {
    const { convicted, next } = ledger;
    assert(
      convicted.every((node) => this.isFaulty(node)),
      'an honest node was convicted',
    );
    if (ledger.opening && ledger.epoch.number > this.lastOpened) this.inspectOpening(ledger);
    if (next?.number === this.lastNext) return;
    const elected = electedIn(ledger);
    for (const [seat, members] of elected?.entries() ?? []) this.inspectSeat(ledger, seat, members);
    if (elected && rulesOf(ledger.epoch).election === 'active') this.inspectDraw(ledger, elected);
    if (!next) return;
    this.lastNext = next.number;
    this.inspectVersion(ledger);
  }

  /** No honest node leaves in a run, so only a long absence may end its being active. */
  private inspectOpening({ epoch, opening, past }: Ledger): void {
    this.lastOpened = epoch.number;
    for (const { node, present } of past.participation) {
      if (present) this.missed.set(node, 0);
      else if (this.missed.has(node)) this.missed.set(node, this.missed.get(node) + 1);
    }
    const { nodes, newcomers = [] } = opening;
    for (const [node, missed] of this.missed) {
      if (missed >= ABSENCES_TO_JAIL || this.isFaulty(node)) continue;
      const isActive = nodes.some(({ address }) => address === node) && !newcomers.includes(node);
      assert(isActive, `an honest node is not active after missing ${missed} roll calls`);
    }
  }

  /** Where all active nodes fit on a committee, a faulty share under a third must stay so. */
  private inspectSeat({ epoch, opening }: Ledger, seat: number, members: Members): void {
    const { nodes, newcomers = [], config } = opening;
    const active = nodes.filter(({ address }) => !newcomers.includes(address));
    const size = seat === 0 ? config.crsSetSize : config.notarySetSize;
    if (size < nodes.length || this.faultyIn(nodes) > maxFaulty(active.length)) return;
    const held = this.faultyIn(members);
    assert(
      held <= maxFaulty(members.length),
      `the faulty hold ${held} of ${members.length} seats in epoch ${epoch.number + 1}`,
    );
  }

  /** Whatever was delayed, every attempt has the members that the CRS draws from all active nodes. */
  private inspectDraw(ledger: Ledger, elected: Members[]): void {
    const { epoch, opening, beacon, roster, convicted } = ledger;
    const isUnheard = (node) =>
      opening.newcomers.includes(node) && !roster.find((entry) => entry.node === node).present;
    const isEligible = (node) => !isUnheard(node) && !convicted.includes(node);
    const draw = (this.draws[epoch.number] ??= elect(beacon.nextCrs, opening, isEligible));
    assert.deepEqual(namesOf(elected), namesOf(draw), 'a committee is not the one that was drawn');
  }

  private inspectVersion({ epoch, next, opening }: Ledger): void {
    const [before, after] = [epoch, next].map(({ config }) => config.protocolVersion);
    if (after === before) return;
    assert(after > before && after <= opening.config.protocolVersion, `version ${after} unbidden`);
    if (rulesOf(epoch).upgrade === 'vote') return;
    for (const { members } of next.committees) {
      const ready = members.filter(({ address }) => this.world.nodeAt(address).version >= after);
      assert(ready.length >= quorum(members.length), `version ${after} starts without a quorum`);
    }
  }

  private faultyIn(nodes: Members): number {
    return nodes.filter(({ address }) => this.isFaulty(address)).length;
  }

  private isFaulty(address): boolean {
    return this.world.nodeAt(address).behaviour !== undefined;
  }
}
