/**
 * What a notary must not forget, as keys and values for the vote log:
 *
 *     EPOCH/CHAIN/HEIGHT/proposal     its own proposal
 *     EPOCH/CHAIN/HEIGHT/rounds       its latest votes, its lock, and the quorum that ended a round
 *     EPOCH/CHAIN/HEIGHT/held/HASH    a block it pre-committed, with its transactions
 *     EPOCH/CHAIN/HEIGHT/decided      the decided block and its proof
 *     evidence/EPOCH/NODE             proof that a node signed twice, until it is too old to order
 *     debts                           what proposers owe: see allowances.ts
 *     floor                           the executed block up to which slots have been forgotten
 */
import * as c from '../../encoding/codec.js';
import type { Address, Hash } from '../../encoding/hex.js';
import { blockCodec, type LatticeBlock } from '../model/block.js';
import { bodiesCodec } from '../model/messages.js';
import { proofCodec, type Proof } from '../model/proof.js';
import { proposalCodec, type Proposal } from '../model/proposal.js';
import { isBehind, type Frontier, type Slot } from '../model/slot.js';
import { evidenceCodec, type Evidence } from '../model/statement.js';
import { certificateCodec, voteCodec, type RoundState } from '../model/vote.js';
import type { Outbox } from './outbox.js';

export interface Held {
  readonly proposal: Proposal;
  readonly bodies: readonly Uint8Array[];
}

export interface Decided {
  readonly block: LatticeBlock;
  readonly proof: Proof;
}

export interface SlotRecord {
  readonly proposal: Proposal | undefined;
  readonly rounds: RoundState | undefined;
  readonly held: readonly Held[];
  readonly decided: Decided | undefined;
}

/**
 * Slots are kept for so many blocks after they are executed. The others may not have those blocks
 * yet, and may need the votes of a node whose chain was deleted in order to make them.
 */
export const LINGER_BLOCKS = 8;

const FLOOR = 'floor';
const DEBTS = 'debts';
const EVIDENCE = 'evidence';
const heldCodec = c.struct<Held>({ proposal: proposalCodec, bodies: bodiesCodec });
const decidedCodec = c.struct<Decided>({ block: blockCodec, proof: proofCodec });
const roundsCodec = c.struct<RoundState>({
  precommit: c.optional(voteCodec),
  commit: c.optional(voteCodec),
  lock: c.optional(certificateCodec),
  exit: c.optional(certificateCodec),
});

export class VoteLog {
  /**
   * Below this block the node no longer knows what it signed, so it must sign nothing until its
   * chain reaches it. That is what makes it safe to delete the chain database and sync again.
   */
  floor = 0;
  /** As they were when the log was opened. */
  readonly storedDebts: Uint8Array | undefined;
  private readonly evidence = new Map<string, Evidence>();
  private readonly slots = new Map<string, { slot: Slot; values: Map<string, Uint8Array> }>();
  /** Changes that no message depends on. They ride with the next write, and cost no disk sync. */
  private readonly deferred = new Map<string, Uint8Array | undefined>();

  private readonly executed: { frontier: Frontier; head: number }[] = [];

  constructor(
    stored: Iterable<readonly [string, Uint8Array]>,
    private readonly outbox: Outbox,
  ) {
    for (const [key, value] of stored) {
      const [epoch, chain, height, ...name] = key.split('/');
      const slot = { epoch: Number(epoch), chain: Number(chain), height: Number(height) };
      if (key === FLOOR) this.floor = c.decode(c.uint, value);
      else if (key === DEBTS) this.storedDebts = value;
      else if (key.startsWith(EVIDENCE)) this.evidence.set(key, c.decode(evidenceCodec, value));
      else this.valuesOf(slot).set(name.join('/'), value);
    }
  }

  read(slot: Slot): SlotRecord {
    const values = this.slots.get(keyOf(slot))?.values ?? new Map<string, Uint8Array>();
    const get = <T>(name: string, codec: c.Codec<T>): T | undefined => {
      const value = values.get(name);
      return value && c.decode(codec, value);
    };
    const held = [...values].filter(([name]) => name.startsWith('held/'));
    return {
      proposal: get('proposal', proposalCodec),
      rounds: get('rounds', roundsCodec),
      held: held.map(([, value]) => c.decode(heldCodec, value)),
      decided: get('decided', decidedCodec),
    };
  }

  heldIn(epoch: number): Held[] {
    const slots = [...this.slots.values()].filter(({ slot }) => slot.epoch === epoch);
    return slots.flatMap(({ slot }) => this.read(slot).held);
  }

  keepProposal(slot: Slot, proposal: Proposal): void {
    this.write(slot, 'proposal', c.encode(proposalCodec, proposal));
  }

  keepRounds(slot: Slot, memory: RoundState): void {
    this.write(slot, 'rounds', c.encode(roundsCodec, memory));
  }

  keepHeld(slot: Slot, block: Hash, held: Held): void {
    const name = `held/${block}`;
    if (!this.valuesOf(slot).has(name)) this.write(slot, name, c.encode(heldCodec, held));
  }

  /** If a crash loses this, the locks on disk lead to the same decision again. */
  keepDecided(decided: Decided): void {
    this.defer(decided.block, 'decided', c.encode(decidedCodec, decided));
  }

  keepDebts(encoded: Uint8Array): void {
    this.deferred.set(DEBTS, encoded);
  }

  /** One proof is enough for each node and epoch. */
  keepEvidence(epoch: number, node: Address, evidence: Evidence): void {
    const key = `${EVIDENCE}/${epoch}/${node}`;
    if (this.evidence.has(key)) return;
    this.evidence.set(key, evidence);
    this.deferred.set(key, c.encode(evidenceCodec, evidence));
    this.flush();
  }

  /** The evidence from this epoch on. What is older is forgotten. */
  evidenceSince(epoch: number): Evidence[] {
    for (const key of this.evidence.keys()) {
      if (Number(key.split('/')[1]) >= epoch) continue;
      this.evidence.delete(key);
      this.deferred.set(key, undefined);
    }
    return [...this.evidence.values()];
  }

  /** The stored chain holds the slots behind this frontier as of block `head`. */
  noteExecuted(frontier: Frontier, head: number): void {
    this.executed.push({ frontier, head });
    for (const old of this.executed.splice(0, this.executed.length - LINGER_BLOCKS)) {
      this.forget(old.frontier, old.head);
    }
  }

  private forget(frontier: Frontier, head: number): void {
    for (const [prefix, { slot, values }] of this.slots) {
      if (!isBehind(slot, frontier)) continue;
      for (const name of values.keys()) this.deferred.set(`${prefix}/${name}`, undefined);
      this.slots.delete(prefix);
      this.floor = Math.max(this.floor, head);
      this.deferred.set(FLOOR, c.encode(c.uint, this.floor));
    }
  }

  private defer(slot: Slot, name: string, value: Uint8Array): void {
    this.valuesOf(slot).set(name, value);
    this.deferred.set(`${keyOf(slot)}/${name}`, value);
  }

  private write(slot: Slot, name: string, value: Uint8Array): void {
    this.defer(slot, name, value);
    this.flush();
  }

  private flush(): void {
    for (const [key, change] of this.deferred)
      this.outbox.effects.writes.push({ key, value: change });
    this.deferred.clear();
  }

  private valuesOf({ epoch, chain, height }: Slot): Map<string, Uint8Array> {
    const slot = { epoch, chain, height };
    const entry = this.slots.get(keyOf(slot)) ?? { slot, values: new Map<string, Uint8Array>() };
    this.slots.set(keyOf(slot), entry);
    return entry.values;
  }
}

function keyOf({ epoch, chain, height }: Slot): string {
  return `${epoch}/${chain}/${height}`;
}
