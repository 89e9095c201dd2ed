import type { Hash } from '../encoding/hex.js';
import type { Attendance } from './agreement/attendance.js';
import type { Bodies } from './bodies.js';
import type { Clock } from './clock.js';
import type { NodeKeys } from './epoch/node-keys.js';
import type { Journal } from './journal.js';
import type { Mempool } from './mempool.js';
import type { Outbox } from './outbox.js';

export interface Pools {
  readonly transactions: Mempool;
  readonly system: Mempool;
}

/** What every part of the engine shares, and what outlives an epoch. */
export interface Context {
  readonly genesisHash: Hash;
  readonly keys: NodeKeys;
  readonly pools: Pools;
  readonly clock: Clock;
  readonly outbox: Outbox;
  readonly journal: Journal;
  readonly bodies: Bodies;
  readonly attendance: Attendance;
}
