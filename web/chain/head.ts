/** A page names one block in all of its reads, so that it never mixes two states. */
import type { Head as Described } from '../../src/explorer/api.js';
import { useLoad, type Loading } from '../lib/use-load.js';
import { ask } from './node.js';

const REFRESH_MS = 2500;

export interface Head extends Described {
  /** Spread this into viem's `readContract`, `multicall`, `getBalance` and the like. */
  readonly at: { readonly blockNumber: bigint };
}

export async function readHead(): Promise<Head> {
  const head = await ask<Described>('/explorer/head');
  return { ...head, at: { blockNumber: BigInt(head.number) } };
}

/** Loads at the newest block, and again at a newer one every few seconds. */
export function useAtHead<T>(
  load: (head: Head) => Promise<T>,
  inputs: readonly unknown[] = [],
): Loading<T> {
  return useLoad(
    () => readHead().then(load),
    inputs,
    () => REFRESH_MS,
  );
}
