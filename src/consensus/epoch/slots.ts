/**
 * The ledger hears each node once on each matter: that is a slot. The first authentic message for
 * an open slot fills it, even if its content proves false, which bounds the work a node can cause.
 */
import type { Address, Hash } from '../../encoding/hex.js';
import { memberOf } from '../dkg/dealing.js';
import { awaits } from '../dkg/key-generation.js';
import { crsSetOf } from '../model/epoch.js';
import { awaitsCrsShare } from './beacon.js';
import { awaitsEvidence } from './convictions.js';
import type { Ledger } from './ledger-state.js';
import { isAnswerTo } from './roll-call.js';
import { participationOf } from './roster.js';

/** Every system message names one. */
export type Slot = { readonly epoch: number; readonly node: Address } & (
  | { readonly type: 'present'; readonly challenge: Hash }
  | { readonly type: 'crsShare' | 'evidence' }
  | { readonly type: 'dealing' | 'review'; readonly dkg: Hash }
);

/** It has the epoch, or a double signer could block fresh evidence with some about to expire. */
export function slotName(slot: Slot): string {
  return `${slot.epoch} ${slot.type} ${slot.node} ${'dkg' in slot ? slot.dkg : ''}`;
}

/** Cheap: it checks no signature. */
export function isOpen(ledger: Ledger, slot: Slot): boolean {
  if (slot.type === 'evidence') return awaitsEvidence(ledger, slot);
  const { epoch, opening, beacon, attempt, sessions } = ledger;
  // Before the opening the node set is not fixed, so the next CRS must stay secret.
  if (slot.epoch !== epoch.number || opening === undefined) return false;
  switch (slot.type) {
    case 'present':
      return (
        participationOf(ledger, slot.node)?.present === false &&
        isAnswerTo(epoch, opening.challenge, slot.challenge)
      );
    case 'crsShare': {
      const member = memberOf(crsSetOf(epoch), slot.node);
      return member !== undefined && awaitsCrsShare(beacon, member);
    }
    case 'dealing':
    case 'review': {
      const phase = slot.type === 'dealing' ? 'deal' : 'review';
      const session = sessions.find(({ id }) => id === slot.dkg);
      if (session === undefined || attempt?.phase !== phase) return false;
      const member = memberOf(session, slot.node);
      return member !== undefined && awaits(session, phase, member);
    }
  }
}
