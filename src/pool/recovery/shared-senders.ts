import { fromHex, toHex, type Address } from '../../encoding/hex.js';

const ADDRESS_BYTES = 20;
const COUNTER_BYTES = Int32Array.BYTES_PER_ELEMENT;

/** What a worker is sent. */
export interface RecoveryJob {
  readonly raws: readonly Uint8Array[];
  readonly memory: SharedArrayBuffer;
}

/** The senders of some transactions, in memory that the main thread shares with the workers. */
export class SharedSenders {
  /** The first transaction that no thread has begun. */
  private readonly next: Int32Array;
  private readonly isWritten: Uint8Array;
  private readonly addresses: Uint8Array;

  constructor(
    private readonly count: number,
    readonly memory = new SharedArrayBuffer(COUNTER_BYTES + count * (1 + ADDRESS_BYTES)),
  ) {
    this.next = new Int32Array(memory, 0, 1);
    this.isWritten = new Uint8Array(memory, COUNTER_BYTES, count);
    this.addresses = new Uint8Array(memory, COUNTER_BYTES + count);
  }

  /** The index of a transaction for this thread to work on, while there is one. */
  claim(): number | undefined {
    const index = Atomics.add(this.next, 0, 1);
    return index < this.count ? index : undefined;
  }

  /** Tells the workers to begin nothing below this index. A race can only cost repeated work. */
  skipTo(index: number): void {
    if (Atomics.load(this.next, 0) < index) Atomics.store(this.next, 0, index);
  }

  write(index: number, sender: Address): void {
    this.addresses.set(fromHex(sender), index * ADDRESS_BYTES);
    Atomics.store(this.isWritten, index, 1);
  }

  read(index: number): Address | undefined {
    if (Atomics.load(this.isWritten, index) === 0) return undefined;
    return toHex(this.addresses.slice(index * ADDRESS_BYTES, (index + 1) * ADDRESS_BYTES));
  }
}
