/**
 * The epoch ledger: a pure function of the compaction chain that elects each epoch's committees,
 * follows their key generation, and says when to hand over. docs/design/epochs.md has the rules.
 */
import assert from 'node:assert/strict';
import { keccakHex } from '../../crypto/hash.js';
import { fromHex, toHex, ZERO_HASH, type Address, type Hash } from '../../encoding/hex.js';
import { memberOf, type Dkg } from '../dkg/dealing.js';
import { addDealing, addReview } from '../dkg/key-generation.js';
import { deliveryTimeMs } from '../model/delivery.js';
import { crsSetOf, type Epoch } from '../model/epoch.js';
import { randomnessOf, type SealedDelivery } from '../model/seal.js';
import { addCrsShare } from './beacon.js';
import { convict } from './convictions.js';
import { passTime } from './deadline.js';
import { advanceElection } from './election.js';
import { hasRunItsLength, type Ledger, type Past } from './ledger-state.js';
import { readMessage, type SystemMessage } from './messages.js';
import type { Registry } from './registry.js';
import { versionIn } from './roll-call.js';
import { creditLeader, markPresent, startRoster } from './roster.js';
import { onDutyIn } from './seats.js';
import { isOpen } from './slots.js';

export type { Ledger };

export interface LedgerInput {
  readonly genesisHash: Hash;
  /** The hash of the Ethereum block before this delivery's. */
  readonly parentHash: Hash;
  readonly sealed: SealedDelivery;
  /** In compaction-chain order. They may be any bytes at all. */
  readonly systemMessages: readonly Uint8Array[];
}

function startLedger(epoch: Epoch, startMs: number, past: Past): Ledger {
  return {
    epoch,
    next: undefined,
    closing: false,
    startMs,
    timeMs: startMs,
    waitedMs: 0,
    opening: undefined,
    roster: [],
    beacon: { heard: [], nextCrs: undefined },
    attempt: undefined,
    sessions: [],
    convicted: [],
    faults: [],
    past,
  };
}

export function genesisLedger(epoch: Epoch, startMs: number): Ledger {
  const past = { participation: [], onDuty: [], convicted: [], lastRandomness: ZERO_HASH };
  return startLedger(epoch, startMs, past);
}

async function open(ledger: Ledger, input: LedgerInput, registry: Registry): Promise<Ledger> {
  const { epoch, past } = ledger;
  const { nodes, newcomers, config } = await registry.openEpoch({
    epoch: epoch.number,
    protocolVersion: epoch.config.protocolVersion,
    onDuty: onDutyIn(epoch),
    committees: epoch.committees.map(({ members }) => members.map(({ address }) => address)),
    participation: past.participation,
  });
  const challenge = keccakHex(fromHex(input.parentHash), input.sealed.seal.signature);
  const opening = { nodes, config, challenge, ...(newcomers && { newcomers }) };
  return { ...ledger, opening, roster: startRoster(epoch, opening) };
}

function indexIn(set: Pick<Dkg, 'members'>, node: Address): number {
  const member = memberOf(set, node);
  assert(member !== undefined, 'only members have open slots');
  return member;
}

function fillSlot(ledger: Ledger, genesisHash: Hash, message: SystemMessage): Ledger {
  const { epoch } = ledger;
  const { node } = message;
  switch (message.type) {
    case 'present':
      return markPresent(ledger, node, versionIn(epoch, message.challenge));
    case 'crsShare': {
      const member = indexIn(crsSetOf(epoch), node);
      return { ...ledger, beacon: addCrsShare(ledger, genesisHash, member, message.share) };
    }
    case 'dealing':
    case 'review': {
      const sessions = ledger.sessions.map((session) => {
        if (session.id !== message.dkg) return session;
        return message.type === 'dealing'
          ? addDealing(session, indexIn(session, node), message.dealing)
          : addReview(session, indexIn(session, node), message.complaints);
      });
      return { ...ledger, sessions };
    }
    case 'evidence':
      return convict(ledger, { node, epoch: message.epoch });
  }
}

function handOver(ledger: Ledger, nextKey: Uint8Array, lastRandomness: Hash): Ledger {
  const { epoch, next, roster, convicted, timeMs } = ledger;
  if (next === undefined || toHex(crsSetOf(next).publicKey) !== toHex(nextKey)) {
    throw new Error(`epoch ${epoch.number}'s last seal names a key that this node did not derive`);
  }
  const past = { participation: roster, onDuty: onDutyIn(epoch), convicted, lastRandomness };
  const faults = ledger.faults.filter((fault) => fault.epoch === epoch.number);
  return { ...startLedger(next, timeMs, past), faults };
}

/** After an epoch's last delivery, the result's `epoch` is the next one. */
export async function applyDelivery(
  before: Ledger,
  input: LedgerInput,
  registry: Registry,
): Promise<Ledger> {
  const { genesisHash, sealed, systemMessages } = input;
  const { delivery, seal } = sealed;
  assert.equal(delivery.epoch, before.epoch.number, "the delivery is of the ledger's epoch");

  let ledger = passTime(before, deliveryTimeMs(delivery));
  if (ledger.opening === undefined) ledger = await open(ledger, input, registry);
  for (const { proposer } of delivery.blocks) ledger = creditLeader(ledger, proposer);

  for (const raw of systemMessages) {
    const message = readMessage(genesisHash, raw);
    if (message === undefined || !isOpen(ledger, message)) continue;
    ledger = fillSlot(ledger, genesisHash, message);
    if (message.type === 'evidence') await registry.slash(message.evidence);
  }

  ledger = advanceElection(ledger);
  if (seal.nextKey !== undefined) return handOver(ledger, seal.nextKey, randomnessOf(seal));
  return { ...ledger, closing: ledger.next !== undefined && hasRunItsLength(ledger) };
}
