import { toHex, type Hex } from './hex.js';

export class DecodeError extends Error {
  override name = 'DecodeError';
}

/** The first prefix of each kind of item. */
export const STRING = 0x80;
export const LIST = 0xc0;
/** The longest payload whose length fits in its prefix byte. */
export const SHORT_BYTES = 55;
/** A double holds an integer of this many bytes exactly. */
const EXACT_BYTES = 6;

/** The reasons are in go-ethereum's words, because a transaction's sender sees them. */
function malformed(reason: string): DecodeError {
  return new DecodeError(`rlp: ${reason}`);
}

/**
 * Reads canonical RLP in place. The caller says what comes next, so nothing is copied, and hostile
 * nesting is refused at its first byte.
 */
export class RlpReader {
  constructor(
    private readonly input: Uint8Array,
    public offset = 0,
    private readonly end = input.length,
  ) {}

  bytes(): Uint8Array {
    const start = this.skip(STRING);
    return this.input.subarray(start, this.offset);
  }

  hex(length: number): Hex {
    return fixedHex(this.bytes(), length);
  }

  optionalHex(length: number): Hex | undefined {
    const bytes = this.bytes();
    return bytes.length === 0 ? undefined : fixedHex(bytes, length);
  }

  uint(maxBytes: number): bigint {
    const start = this.skip(STRING);
    const length = this.offset - start;
    if (length > maxBytes) throw malformed(`input string too long for uint${maxBytes * 8}`);
    if (length <= EXACT_BYTES) return BigInt(this.number(start, this.offset));
    if (this.input[start] === 0) throw malformed('non-canonical integer (leading zero bytes)');
    return BigInt(toHex(this.input.subarray(start, this.offset)));
  }

  /** A list of fixed shape, all of which `read` must consume. */
  struct<T>(read: (fields: RlpReader) => T): T {
    const start = this.skip(LIST);
    const fields = new RlpReader(this.input, start, this.offset);
    const value = read(fields);
    if (!fields.isDone()) throw malformed('input list has too many elements');
    return value;
  }

  list<T>(read: (items: RlpReader) => T): T[] {
    return this.struct((items) => {
      const values: T[] = [];
      while (!items.isDone()) values.push(read(items));
      return values;
    });
  }

  /** What follows the prefix of the next item, whichever kind it is. */
  payload(): Uint8Array {
    const start = this.skip(this.isAtList() ? LIST : STRING);
    return this.input.subarray(start, this.offset);
  }

  isAtList(): boolean {
    return (this.input[this.offset] ?? 0) >= LIST;
  }

  isDone(): boolean {
    return this.offset === this.end;
  }

  /** Moves past the next item, and returns where its payload starts. */
  private skip(kind: typeof STRING | typeof LIST): number {
    const prefix = this.input[this.offset];
    if (prefix === undefined || this.isDone()) throw malformed('too few elements');
    if (kind === LIST && prefix < LIST) throw malformed('expected input list');
    if (kind === STRING && prefix >= LIST) throw malformed('expected input string or byte');
    if (prefix < STRING) return this.offset++;

    let start = this.offset + 1;
    let length = prefix - kind;
    if (length > SHORT_BYTES) {
      start += length - SHORT_BYTES;
      length = this.number(this.offset + 1, start);
      if (length <= SHORT_BYTES) throw malformed('non-canonical size information');
    }
    if (start + length > this.end) throw malformed('value size exceeds available input length');
    if (kind === STRING && length === 1 && (this.input[start] ?? 0) < STRING) {
      throw malformed('non-canonical size information');
    }
    this.offset = start + length;
    return start;
  }

  private number(start: number, end: number): number {
    if (start < end && this.input[start] === 0) {
      throw malformed('non-canonical integer (leading zero bytes)');
    }
    let value = 0;
    for (let index = start; index < end; index++) value = value * 256 + (this.input[index] ?? 0);
    return value;
  }
}

export function rlpPayload(item: Uint8Array): Uint8Array {
  return new RlpReader(item).payload();
}

function fixedHex(bytes: Uint8Array, length: number): Hex {
  if (bytes.length === length) return toHex(bytes);
  throw malformed(`input string too ${bytes.length < length ? 'short' : 'long'}`);
}
