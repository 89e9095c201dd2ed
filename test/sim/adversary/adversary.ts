/**
 * One mind behind all the faulty nodes. It holds their keys, reads the epoch ledger and the wire,
 * and decides when each payload arrives. It delays honest nodes at the moments that decide who sits
 * on a committee, and tries to give each of them a chain of its own.
 */
import type { Ledger } from '../../../src/consensus/epoch/ledger.js';
import { MIN_COMMITTEE_SIZE } from '../../../src/consensus/model/limits.js';
import type { Message } from '../../../src/consensus/model/messages.js';
import { payloadOf } from '../../support/payloads.js';
import type { SimulatedNode } from '../node.js';
import type { Observer, World } from '../world.js';
import { Coalition } from './coalition.js';
import { Delays, type TRAFFIC } from './delays.js';
import { FORGERS, type Forgery } from './forgeries.js';
import { Wiretap } from './wiretap.js';

export const MOMENTS = ['roll call', 'deal', 'review', 'hand-over'] as const;

/** A delay, aimed at the next time that a moment comes. */
export interface Strike {
  readonly moment: (typeof MOMENTS)[number];
  readonly victims: readonly SimulatedNode[];
  readonly traffic: keyof typeof TRAFFIC;
  /** The delay lasts until the moment has passed, within these bounds. */
  readonly shortestMs: number;
  readonly longestMs: number;
}

export interface Plan {
  /** In order, one to a moment. */
  readonly strikes: readonly Strike[];
  readonly forgeries?: readonly (keyof typeof FORGERS)[];
  /** The chance that it takes an opportunity short of a fork: a false proof, or a lone decision. */
  readonly boldness?: number;
}

export function momentOf({ closing, next, attempt }: Ledger): Strike['moment'] | undefined {
  if (next) return closing ? 'hand-over' : undefined;
  return attempt?.phase ?? 'roll call';
}

/** With too few nodes left to elect, the sitting committees carry on and no keys are generated. */
function isSkipped({ next, opening, convicted }: Ledger, { moment }: Strike): boolean {
  if (!next || convicted.length === 0 || (moment !== 'deal' && moment !== 'review')) return false;
  return opening.nodes.length - convicted.length < MIN_COMMITTEE_SIZE;
}

export class Adversary implements Observer {
  /** How many delays it has aimed, and how many proofs it has sent with and without the keys. */
  readonly tally = { strikes: 0, sound: 0, unsound: 0 };
  private readonly coalition: Coalition;
  private readonly delays: Delays;
  private readonly wiretap: Wiretap;
  private readonly strikes: Strike[];
  private seen = { number: 0, stage: '' };
  private onMomentPassed: (() => void) | undefined;

  /** Its nodes run the honest code where they have no other behaviour, to keep the chain going. */
  constructor(
    private readonly world: World,
    faulty: readonly SimulatedNode[],
    private readonly plan: Plan,
  ) {
    for (const node of faulty) node.behaviour ??= (message) => [message];
    this.coalition = new Coalition(faulty);
    this.delays = new Delays(world);
    this.wiretap = new Wiretap(world, this.coalition);
    this.strikes = [...plan.strikes];
    world.observers.push(this);
    this.follow(faulty[0].chain.ledger);
  }

  get isDone(): boolean {
    return this.strikes.length === 0 && !this.delays.isHolding;
  }

  onBlock(node: SimulatedNode): void {
    const { number, ledger } = node.chain;
    if (number > this.seen.number) {
      this.seen.number = number;
      this.follow(ledger);
    }
    if (!node.behaviour) this.forgeFor(node);
  }

  onMessages(node: SimulatedNode, messages: readonly Message[]): void {
    if (node.behaviour || this.isDone) return;
    const { random, honest } = this.world;
    for (const message of messages) {
      const decide = this.wiretap.hear(message);
      if (!decide || !this.dares()) continue;
      // One node learns of the decision, and the others must come to the same without it.
      const victim = random.pick(honest);
      this.send(victim, decide());
      this.delays.hold([victim], 'outgoing', random.between(0, 1000));
    }
  }

  private follow(ledger: Ledger): void {
    const moment = momentOf(ledger);
    const stage = `${ledger.epoch.number} ${ledger.attempt?.number} ${moment}`;
    if (stage === this.seen.stage) return;
    this.seen.stage = stage;
    this.onMomentPassed?.();
    this.onMomentPassed = undefined;
    while (this.strikes.length > 0 && isSkipped(ledger, this.strikes[0])) this.strikes.shift();
    if (moment && this.strikes[0]?.moment === moment) this.strike(this.strikes.shift());
  }

  private strike({ victims, traffic, shortestMs, longestMs }: Strike): void {
    const { scheduler } = this.world;
    const release = this.delays.hold(victims, traffic, longestMs);
    const soonestMs = scheduler.nowMs + shortestMs;
    this.onMomentPassed = () => scheduler.after(Math.max(0, soonestMs - scheduler.nowMs), release);
    this.tally.strikes++;
  }

  private forgeFor(victim: SimulatedNode): void {
    const { world, coalition } = this;
    const { committees } = victim.chain.ledger.epoch;
    if (!committees.some((committee) => coalition.canSignAs(committee)) && !this.dares()) return;
    for (const name of this.plan.forgeries ?? Object.keys(FORGERS)) {
      const forgery = FORGERS[name](world, coalition, victim);
      if (forgery) this.send(victim, forgery);
    }
  }

  private dares(): boolean {
    return this.world.random.chance(this.plan.boldness ?? 0);
  }

  /** Its own payloads take no time. */
  private send({ endpoint }: SimulatedNode, { message, isSound }: Forgery): void {
    const { scheduler, checks } = this.world;
    const from = this.coalition.nodes[0].endpoint.address;
    this.tally[isSound ? 'sound' : 'unsound']++;
    scheduler.after(0, () => {
      const verdict = endpoint.listener?.onPayload(from, payloadOf([message]), undefined);
      if (verdict === 'accept' && !isSound) checks.fail(`a false '${message.type}' was accepted`);
    });
  }
}
