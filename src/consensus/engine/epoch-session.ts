import type { Address } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { Notary } from '../agreement/notary.js';
import { recoverShare } from '../dkg/transcript.js';
import type { Fates } from '../host/allowances.js';
import type { Context } from '../host/context.js';
import type { Decided } from '../host/vote-log.js';
import { BlockExchange } from '../lattice/block-exchange.js';
import type { Conditions } from '../lattice/compose.js';
import { Lattice } from '../lattice/lattice.js';
import { Pacer } from '../lattice/pacer.js';
import { hasUserWork } from '../lattice/packing.js';
import type { LatticeBlock } from '../model/block.js';
import type { Delivery } from '../model/delivery.js';
import type { Epoch } from '../model/epoch.js';
import type { AgreementMessage, MessageOf } from '../model/messages.js';
import { rulesOf, type Rules } from '../model/rules.js';
import type { Seat } from '../model/shares.js';
import type { Reception } from '../model/verdict.js';
import { advance, startPosition } from '../ordering/compaction.js';
import { Sealer } from '../seal/sealer.js';
import { ExecutionFeed, type Head } from './execution-feed.js';
import { usefulMessages } from './useful-messages.js';

/** The most blocks that a chain may have beyond the executed ones, except while an epoch closes. */
export const MAX_UNEXECUTED_HEIGHTS = 32;
/** With this many layers ordered and not executed, work no longer starts a height... */
const LAGGING_LAYERS = 2;
/** ...and with this many, proposals carry no transactions. */
const CONGESTED_LAYERS = 4;

/** One epoch at one node: its notaries feed the lattice, which feeds the sealer and execution. */
export class EpochSession implements Conditions {
  readonly epoch: Epoch;
  readonly feed: ExecutionFeed;
  readonly sealer: Sealer;
  readonly exchange: BlockExchange;

  private readonly rules: Rules;
  private readonly lattice: Lattice;
  private readonly pacer: Pacer;
  /** By committee. */
  private readonly seats: readonly (Seat | undefined)[];
  /** By chain. None while signing is off, or the chain is below the vote log's floor. */
  private notaries: readonly (Notary | undefined)[] | undefined;

  /** `recent` are the epoch's stored deliveries, from far enough back to hold each chain's tip. */
  constructor(
    private readonly context: Context,
    head: Head,
    recent: readonly Delivery[],
  ) {
    const { epoch, startMs } = head.ledger;
    // A node takes no part in an epoch whose rules it lacks.
    this.rules = rulesOf(epoch);
    this.epoch = epoch;
    this.seats = epoch.committees.map((committee) => {
      const { keys } = context;
      const index = committee.members.findIndex(({ address }) => address === keys.identity.address);
      return index < 0 ? undefined : { index, keyShare: recoverShare(committee, keys) };
    });

    for (const { proposal, bodies } of context.voteLog.heldIn(epoch.number)) {
      if (proposal.offer) context.bodies.hold(epoch, proposal.offer.block, bodies);
    }
    // The ledger takes evidence of this epoch and of the one before.
    context.outbox.effects.evidence.push(...context.voteLog.evidenceSince(epoch.number - 1));
    const lattice = (this.lattice = new Lattice(epoch));
    for (const block of recent.flatMap(({ blocks }) => blocks)) {
      lattice.add({ block, proof: undefined, enteredAtMs: -Infinity });
    }
    const position = recent.reduce(advance, startPosition(epoch.config, startMs));
    const feed = (this.feed = new ExecutionFeed(context, epoch, head, position));
    const claimsFor = feed.claimsFor.bind(feed);
    const crsSeat = this.seats[epoch.crsSet];
    this.sealer = new Sealer(context, lattice, crsSeat, claimsFor, head.number, position);
    this.exchange = new BlockExchange(context, lattice);
    this.pacer = new Pacer(lattice, context.clock, (chain) => this.mayGrow(chain));
  }

  get closing(): boolean {
    return this.feed.head.ledger.closing;
  }

  get congested(): boolean {
    return this.feed.head.congested === true || this.lagLayers >= CONGESTED_LAYERS;
  }

  toNotary(from: Address, message: AgreementMessage | MessageOf<'notarizationShare'>): Reception {
    if (!this.seatOn(message.slot.chain)) return 'reject';
    return this.notaries?.[message.slot.chain]?.receive(from, message) ?? 'early';
  }

  /** A delivery whose seal has been checked, and that has not yet gone to execution. */
  sealedDelivery(number: number): Delivery | undefined {
    return (this.sealer.proven.get(number) ?? this.feed.waiting(number))?.delivery;
  }

  unexecutedBlocks(): LatticeBlock[] {
    return this.lattice.blocksFrom(this.feed.position.heights);
  }

  executed(head: Head, { useful, lost }: Fates): void {
    const { genesisHash, voteLog, bodies, allowances } = this.context;
    const before = this.feed.head.ledger;
    const full = this.feed.executed(head);
    if (this.rules.allowances) {
      const messages = usefulMessages(genesisHash, before, full);
      allowances.settle(this.epoch, full, { useful: [...messages, ...useful], lost });
    }
    const frontier = { epoch: this.epoch.number, heights: this.feed.position.heights };
    this.lattice.forget(frontier.heights);
    voteLog.noteExecuted(frontier, head.number);
    bodies.forget(frontier);
  }

  /** One pass over all that is due. True if it moved anything, so that another pass may do more. */
  step(maySign: boolean): boolean {
    const { lattice } = this;
    const sizeBefore = lattice.size;
    const { sealed, changed } = this.sealer.step(maySign);
    this.feed.push(sealed);
    const mayVote = maySign && this.feed.head.number >= this.context.voteLog.floor;
    this.notaries = mayVote ? (this.notaries ?? this.takeSeats()) : undefined;
    // Messages that came early for a new height go in before anything is done at that height.
    const moved = this.notaries?.filter((notary) => notary?.follow()) ?? [];
    if (moved.length > 0) return true;

    const heightBefore = this.pacer.dueHeight;
    this.pacer.step(() => this.hasWork());
    for (const chain of lattice.chains) {
      const decided = this.exchange.next(chain) ?? this.notaries?.[chain]?.step();
      if (decided && this.hasRoom(chain)) this.enter(decided);
    }
    this.exchange.forgetEntered();
    return changed || lattice.size !== sizeBefore || this.pacer.dueHeight !== heightBefore;
  }

  private seatOn(chain: number): Seat | undefined {
    const committee = this.epoch.notarySets[chain];
    return committee === undefined ? undefined : this.seats[committee];
  }

  private takeSeats(): (Notary | undefined)[] {
    const { context, lattice, pacer } = this;
    return lattice.chains.map((chain) => {
      const seat = this.seatOn(chain);
      return seat && new Notary(context, lattice, pacer, this, chain, seat);
    });
  }

  private enter(decided: Decided): void {
    const { voteLog, pools, bodies, allowances, record, clock } = this.context;
    const { block } = decided;
    this.lattice.add({ ...decided, enteredAtMs: clock.steadyMs });
    const notary = this.notaries?.[block.chain];
    if (notary) voteLog.keepDecided(decided);
    if (this.seatOn(block.chain)) record.count(decided.proof, notary?.hasVoted ?? false);
    const atHand = bodies.of(this.epoch, block);
    if (atHand && this.rules.allowances) allowances.reserve(block, atHand);
    pools.transactions.markOrdered(block.transactions);
    pools.system.markOrdered(block.transactions);
  }

  /** Each group delivers its own layer of the lattice. */
  private get lagLayers(): number {
    return (this.sealer.orderedNumber - this.feed.head.number) / this.epoch.config.groups;
  }

  private hasWork(): boolean {
    const { context, lattice, lagLayers, feed } = this;
    const { chains } = this.epoch.config;
    if (this.closing) return true;
    if (lagLayers >= LAGGING_LAYERS) return false;
    if (this.sealer.holdsTransactions || (feed.head.backlog && lagLayers === 0)) return true;
    if (lattice.chains.some((chain) => context.pools.system.hasWork(chain, chains))) return true;
    return (
      !this.congested &&
      lattice.chains.some((chain) => hasUserWork(context, lattice.epoch.config, chain))
    );
  }

  private mayGrow(chain: number): boolean {
    return !this.lattice.isClosed(chain) && this.hasRoom(chain);
  }

  /** Behind a closed chain, ordering runs dry until the others close, so they must not be held. */
  private hasRoom(chain: number): boolean {
    const unexecuted = this.lattice.nextHeight(chain) - at(this.feed.position.heights, chain);
    return this.closing || unexecuted < MAX_UNEXECUTED_HEIGHTS;
  }
}
