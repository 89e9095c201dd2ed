/** A map that forgets the entries set longest ago, to stay within its capacity. */
export class RecentMap<K, V> extends Map<K, V> {
  /** Kept while the map is full: a new iterator would step over every deleted entry again. */
  #oldest: Iterator<K, undefined> | undefined;

  constructor(private readonly capacity: number) {
    super();
  }

  override set(key: K, value: V): this {
    this.delete(key);
    this.#oldest = this.size < this.capacity ? undefined : (this.#oldest ?? this.keys());
    const next = this.#oldest?.next();
    if (next && !next.done) this.delete(next.value);
    return super.set(key, value);
  }

  /** The value under this key, made now if there is none. */
  remember(key: K, make: () => V): V {
    if (!this.has(key)) this.set(key, make());
    return this.get(key) as V;
  }
}
