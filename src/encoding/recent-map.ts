/** A map that forgets the entries set longest ago, to stay within its capacity. */
export class RecentMap<K, V> extends Map<K, V> {
  constructor(private readonly capacity: number) {
    super();
  }

  override set(key: K, value: V): this {
    this.delete(key);
    for (const oldest of this.keys()) {
      if (this.size < this.capacity) break;
      this.delete(oldest);
    }
    return super.set(key, value);
  }

  /** The value under this key, made now if there is none. */
  remember(key: K, make: () => V): V {
    if (!this.has(key)) this.set(key, make());
    return this.get(key) as V;
  }
}
