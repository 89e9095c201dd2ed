/**
 * How long the roll call and each phase of a key generation wait for stragglers, in consensus time.
 * A phase ends as soon as everyone has answered, so a generous allowance costs nothing then.
 */
import type { Ledger } from './ledger-state.js';

/** A message is made after one block and must be gossiped, agreed on and ordered into another. */
const LAMBDAS_PER_PHASE = 12;
/** A long epoch can afford to wait longer. */
const PHASES_PER_EPOCH = 16;
/** Every node checks every member's dealing. */
const WORK_MS_PER_MEMBER = 25;
/**
 * Consensus time jumps when the network was halted or starved, and nobody could answer meanwhile.
 * So one delivery spends at most this fraction of an allowance.
 */
const MIN_DELIVERIES_PER_PHASE = 6;

export function allowanceMs({ epoch, attempt, sessions }: Ledger): number {
  const { lambdaMs, epochMs } = epoch.config;
  const members = sessions.reduce((sum, session) => sum + session.members.length, 0);
  const baseMs = Math.max(LAMBDAS_PER_PHASE * lambdaMs, Math.floor(epochMs / PHASES_PER_EPOCH));
  return (baseMs + WORK_MS_PER_MEMBER * members) * 2 ** (attempt?.number ?? 0);
}

export function isOverdue(ledger: Ledger): boolean {
  return ledger.waitedMs >= allowanceMs(ledger);
}

export function passTime(ledger: Ledger, timeMs: number): Ledger {
  const longestStepMs = Math.ceil(allowanceMs(ledger) / MIN_DELIVERIES_PER_PHASE);
  const stepMs = Math.min(Math.max(timeMs - ledger.timeMs, 0), longestStepMs);
  return { ...ledger, timeMs, waitedMs: ledger.waitedMs + stepMs };
}
