/**
 * Keeps what was used lately, in two generations: when the young one is full, the old one goes.
 * That costs less for each hit than a strict LRU. It holds at most about twice `generationWeight`.
 */
export class BoundedCache<K, V> {
  private young = new Map<K, V>();
  private old = new Map<K, V>();
  private weight = 0;

  constructor(
    private readonly generationWeight: number,
    private readonly weigh: (value: V) => number = () => 1,
  ) {}

  get(key: K): V | undefined {
    const young = this.young.get(key);
    if (young !== undefined) return young;
    const old = this.old.get(key);
    if (old !== undefined) this.set(key, old);
    return old;
  }

  /** The cached value, or else what `read` gives, which is then cached. */
  load(key: K, read: () => V): V {
    let value = this.get(key);
    if (value === undefined) this.set(key, (value = read()));
    return value;
  }

  set(key: K, value: V): void {
    if (this.weight >= this.generationWeight) {
      this.old = this.young;
      this.young = new Map();
      this.weight = 0;
    }
    this.young.set(key, value);
    this.weight += this.weigh(value);
  }

  delete(key: K): void {
    this.young.delete(key);
    this.old.delete(key);
  }

  clear(): void {
    this.young.clear();
    this.old.clear();
    this.weight = 0;
  }
}
