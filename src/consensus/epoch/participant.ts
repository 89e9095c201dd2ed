import { signShare } from '../../crypto/threshold.js';
import type { Hash } from '../../encoding/hex.js';
import { createDealing, memberOf, reviewDealings } from '../dkg/dealing.js';
import { recoverShare } from '../dkg/transcript.js';
import { crsSetOf } from '../model/epoch.js';
import type { NodeKeys } from '../model/node-keys.js';
import { PROTOCOL_VERSION } from '../model/rules.js';
import { crsMessage } from './beacon.js';
import type { Ledger } from './ledger-state.js';
import { signMessage, type Body } from './messages.js';
import { answerTo } from './roll-call.js';
import { isOpen, slotName, type Slot } from './slots.js';

interface Duty {
  readonly slot: Slot;
  readonly perform: () => Body | undefined;
}

/**
 * One node's part in making the next epoch. What it says follows from the ledger and its seed
 * alone, so after a restart it says the same again.
 */
export class Participant {
  /** The messages that were owed at the last call, so that none is made twice. */
  private made = new Map<string, Uint8Array | undefined>();

  constructor(
    private readonly genesisHash: Hash,
    private readonly keys: NodeKeys,
    /** The highest protocol version that this node runs. */
    private readonly version = PROTOCOL_VERSION,
  ) {}

  /** The system messages that this node owes now. Each stays owed until the ledger has it. */
  duties(ledger: Ledger): Uint8Array[] {
    const owed = new Map<string, Uint8Array | undefined>();
    for (const duty of this.possibleDuties(ledger)) {
      if (!isOpen(ledger, duty.slot)) continue;
      const name = slotName(duty.slot);
      owed.set(name, this.made.has(name) ? this.made.get(name) : this.sign(duty));
    }
    this.made = owed;
    return [...owed.values()].filter((message) => message !== undefined);
  }

  private sign({ slot, perform }: Duty): Uint8Array | undefined {
    const body = perform();
    return body && signMessage(this.genesisHash, this.keys, slot.epoch, body);
  }

  private *possibleDuties(ledger: Ledger): Generator<Duty> {
    const { epoch, opening, sessions } = ledger;
    if (opening === undefined) return;
    const { keys } = this;
    const self = { epoch: epoch.number, node: keys.identity.address };

    const challenge = answerTo(epoch, opening.challenge, this.version);
    const answer = { type: 'present', challenge } as const;
    yield { slot: { ...self, ...answer }, perform: () => answer };

    yield {
      slot: { ...self, type: 'crsShare' },
      perform: () => {
        const secret = recoverShare(crsSetOf(epoch), keys);
        const message = crsMessage(this.genesisHash, ledger);
        return secret && { type: 'crsShare', share: signShare(secret, message) };
      },
    };

    for (const session of sessions) {
      const member = memberOf(session, self.node);
      if (member === undefined) continue;
      const dkg = session.id;
      yield {
        slot: { ...self, type: 'dealing', dkg },
        perform: () => ({ type: 'dealing', dkg, dealing: createDealing(session, member, keys) }),
      };
      yield {
        slot: { ...self, type: 'review', dkg },
        perform: () => {
          const complaints = reviewDealings(session, session.dealings, member, keys);
          return { type: 'review', dkg, complaints };
        },
      };
    }
  }
}
