import type { Hash } from '../../encoding/hex.js';
import type { NodeKeys } from '../model/node-keys.js';
import type { Allowances } from './allowances.js';
import type { Attendance } from './attendance.js';
import type { Bodies } from './bodies.js';
import type { Clock } from './clock.js';
import type { Mempool, UserMempool } from './mempool.js';
import type { Outbox } from './outbox.js';
import type { VoteLog } from './vote-log.js';
import type { VotingRecord } from './voting-record.js';

export interface Pools {
  readonly transactions: UserMempool;
  readonly system: Mempool;
}

/** What every part of the engine shares, and what outlives an epoch. */
export interface Context {
  readonly genesisHash: Hash;
  readonly keys: NodeKeys;
  readonly pools: Pools;
  readonly clock: Clock;
  readonly outbox: Outbox;
  readonly voteLog: VoteLog;
  readonly bodies: Bodies;
  readonly attendance: Attendance;
  readonly allowances: Allowances;
  readonly record: VotingRecord;
}
