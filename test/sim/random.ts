import { keccak256 } from '../../src/crypto/hash.js';

/** Every choice of a run, drawn from hashes of its seed. */
export class Random {
  private block = new DataView(new ArrayBuffer(0));
  private offset = 0;
  private counter = 0;

  constructor(private readonly seed: string | number) {}

  /** In [0, 1). */
  next(): number {
    if (this.offset === this.block.byteLength) {
      this.block = new DataView(keccak256(Buffer.from(`${this.seed} ${this.counter++}`)).buffer);
      this.offset = 0;
    }
    return this.block.getUint32((this.offset += 4) - 4) / 2 ** 32;
  }

  between(low: number, high: number): number {
    return low + this.next() * (high - low);
  }

  /** Both ends included. */
  integer(low: number, high: number): number {
    return Math.floor(this.between(low, high + 1));
  }

  chance(probability: number): boolean {
    return probability > 0 && this.next() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)];
  }

  weighted<T>(items: readonly [weight: number, item: T][]): T {
    return this.pick(items.flatMap(([weight, item]) => Array(weight).fill(item)));
  }

  sample<T>(items: readonly T[], count: number): T[] {
    const rest = [...items];
    return Array.from({ length: count }, () => rest.splice(this.integer(0, rest.length - 1), 1)[0]);
  }
}
