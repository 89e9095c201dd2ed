import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that components can follow. */
export class Store<T> {
  private readonly listeners = new Set<() => void>();

  constructor(private current: T) {}

  get value(): T {
    return this.current;
  }

  set(value: T): void {
    this.current = value;
    for (const listener of this.listeners) listener();
  }

  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

/** With `select`, the component is drawn again only when that part changes. */
export function useStore<T, Part = T>(
  store: Store<T>,
  select: (value: T) => Part = (value) => value as unknown as Part,
): Part {
  const [part, setPart] = useState(() => select(store.value));
  useLayoutEffect(() => store.subscribe(() => setPart(select(store.value))), [store]);
  return part;
}
