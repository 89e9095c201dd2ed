import { getPriority, setPriority } from 'node:os';

const MAX_NICENESS = 19;

/**
 * For a worker, so that consensus comes first where cores are short. Only on Linux does a priority
 * belong to a single thread. Elsewhere this does nothing, as it would slow the whole node.
 */
export function lowerThreadPriority(niceness: number): void {
  if (process.platform === 'linux') setPriority(Math.min(getPriority() + niceness, MAX_NICENESS));
}
