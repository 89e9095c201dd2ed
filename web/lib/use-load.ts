import { useEffect, useState } from 'preact/hooks';
import { Store, useStore } from './store.js';

const revision = new Store(0);

/** Has every page ask again: a transaction of ours is final, or the node is back. */
export function reloadAll(): void {
  revision.set(revision.value + 1);
}

/** After a failure, `value` is still the last one that loaded. */
export interface Loading<T> {
  readonly value?: T | undefined;
  readonly error?: unknown;
}

/** `againInMs` says when to load again, or undefined once the value can no longer change. */
export function useLoad<T>(
  load: () => Promise<T>,
  inputs: readonly unknown[],
  againInMs: (value: T) => number | undefined = () => undefined,
): Loading<T> {
  const [state, setState] = useState<Loading<T>>({});
  useEffect(() => {
    let timer: number | undefined;
    let isCurrent = true;
    let waitMs: number | undefined;
    async function run(): Promise<void> {
      const outcome: Loading<T> = await load().then(
        (value) => {
          waitMs = againInMs(value);
          return { value };
        },
        (error: unknown) => ({ error }),
      );
      if (!isCurrent) return;
      setState(({ value }) => ({ value, ...outcome }));
      if (waitMs !== undefined) timer = window.setTimeout(() => void run(), waitMs);
    }
    void run();
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [...inputs, useStore(revision)]);
  return state;
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
