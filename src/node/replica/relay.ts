import type { Ledger } from '../../consensus/epoch/ledger.js';
import { accusation } from '../../consensus/epoch/messages.js';
import type { Participant } from '../../consensus/epoch/participant.js';
import type { SystemPool } from '../../consensus/epoch/system-pool.js';
import { isSystemMessage } from '../../consensus/host/mempool.js';
import type { MessageOf } from '../../consensus/model/messages.js';
import type { Evidence } from '../../consensus/model/statement.js';
import type { Verdict } from '../../consensus/model/verdict.js';
import { bundles } from './bundles.js';
import type { UserPool } from './ports.js';

/** A peer checks one message's signatures in one go, so this bounds how long a vote can wait. */
const BATCH = { count: 256, bytes: 512 * 1024 };

/** Brings transactions and system messages from this node's pools to its peers', and back. */
export class Relay {
  private queue: Uint8Array[] = [];
  /** Sent apart: peers mostly have these, and do not pass on a batch that is mostly old. */
  private echoes: Uint8Array[] = [];
  private owed: readonly Uint8Array[] = [];
  private serial = 0;

  constructor(
    private readonly users: UserPool,
    private readonly system: SystemPool,
    private readonly participant: Participant,
  ) {}

  onTransactions({ bodies }: MessageOf<'transactions'>): Verdict {
    if (bodies.length > BATCH.count) return 'reject';
    const finish = this.users.expect(bodies);
    try {
      return this.admit(bodies);
    } finally {
      finish();
    }
  }

  /** A transaction that a user has put into the pool. */
  spread(raw: Uint8Array): void {
    this.queue.push(raw);
  }

  accuse(evidence: Evidence): void {
    const raw = accusation(evidence);
    if (this.system.add(raw) === 'accept') this.spread(raw);
  }

  performDuties(ledger: Ledger): void {
    const owed = this.participant.duties(ledger);
    for (const raw of owed.filter((each) => !this.owed.includes(each))) {
      this.system.add(raw);
      this.spread(raw);
    }
    this.owed = owed;
  }

  /** Sends again what should have been in a block by now. */
  repeat(): void {
    this.echoes = this.system.overdue(BATCH).filter((raw) => !this.owed.includes(raw));
    this.queue.push(...this.owed, ...this.users.waiting(BATCH));
  }

  drain(): MessageOf<'transactions'>[] {
    const batches = [this.queue, this.echoes].flatMap((raws) => [
      ...bundles(raws, BATCH.count, BATCH.bytes),
    ]);
    this.queue = [];
    this.echoes = [];
    return batches.map((bodies) => ({ type: 'transactions', serial: this.serial++, bodies }));
  }

  private admit(bodies: readonly Uint8Array[]): Verdict {
    let accepted = 0;
    for (const raw of bodies) {
      const verdict = isSystemMessage(raw) ? this.system.add(raw) : this.users.addGossip(raw);
      if (verdict === 'reject') return verdict;
      if (verdict === 'accept') accepted++;
    }
    // Or one good transaction would carry any amount of junk through gossip.
    return accepted > 0 && 2 * accepted >= bodies.length ? 'accept' : 'ignore';
  }
}
