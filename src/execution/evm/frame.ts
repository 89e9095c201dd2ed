import type { Address, Hash, Hex } from '../../encoding/hex.js';
import { FAULT, NO_OUTPUT, type Fault, type Message, type Span } from './message.js';
import type { Program } from './program.js';
import type { Core } from './wasm/core.js';
import { CODE_PADDING, FRAME, MAX_GAS, MAX_OFFSET, WORD_BYTES } from './wasm/layout.js';

/** Ends a frame, and takes all its gas. */
export class Halt extends Error {
  constructor(readonly fault: Fault) {
    super(fault);
  }
}

/** Made once, since a stack trace takes longer than the gas of a call pays for. */
export const OUT_OF_GAS = new Halt(FAULT.OUT_OF_GAS);

const LITTLE_ENDIAN = true;
const ADDRESS_BYTES = 20;
const scratch = Buffer.alloc(WORD_BYTES);
const scratchView = new DataView(scratch.buffer, scratch.byteOffset, WORD_BYTES);

/** The host's view of a frame in the core's memory. Pushes and pops are checked beforehand. */
export class Frame {
  readonly base: number;
  /** Of the last call or creation that it made. */
  returnData: Uint8Array = NO_OUTPUT;
  private readonly memory: number;

  constructor(
    readonly core: Core,
    readonly program: Program,
    readonly message: Message,
  ) {
    this.base = aligned(message.free);
    const code = this.base + FRAME.code;
    this.memory = aligned(code + program.image.length);
    core.reserve(this.memory);
    core.bytes.set(program.image, code);
    this.gas = message.gas;
    this.set(FRAME.pc, 0);
    this.set(FRAME.sp, code);
    this.set(FRAME.memory, this.memory);
    this.set(FRAME.memorySize, 0);
    this.set(FRAME.codeSize, program.size);
    this.set(FRAME.jumps, code + program.size + CODE_PADDING);
    this.set(FRAME.data, message.data.start);
    this.set(FRAME.dataSize, message.data.length);
  }

  get gas(): number {
    return this.core.view.getFloat64(this.base + FRAME.gas, LITTLE_ENDIAN);
  }

  set gas(gas: number) {
    this.core.view.setFloat64(this.base + FRAME.gas, gas, LITTLE_ENDIAN);
  }

  get stackSize(): number {
    return (this.base + FRAME.code - this.get(FRAME.sp)) / WORD_BYTES;
  }

  /** Where the frame of a callee may begin. */
  get end(): number {
    return this.memory + this.get(FRAME.memorySize);
  }

  /** Reads the instruction at the program counter, and moves past it. */
  nextOpcode(): number {
    const pc = this.get(FRAME.pc);
    this.set(FRAME.pc, pc + 1);
    return this.core.view.getUint8(this.base + FRAME.code + pc);
  }

  charge(gas: number): void {
    const left = this.gas - gas;
    if (left < 0) throw OUT_OF_GAS;
    this.gas = left;
  }

  /** Pays for a stretch of the frame's memory. */
  access(offset: number, length: number): Span {
    if (length === 0) return { start: this.memory, length };
    const end = offset + length;
    if (end > this.get(FRAME.memorySize)) {
      if (end >= MAX_OFFSET || !this.core.expand(this.base, end)) throw OUT_OF_GAS;
    }
    return { start: this.memory + offset, length };
  }

  /** Pops an offset and a length, and pays for that memory. */
  popSpan(): Span {
    return this.access(this.popNumber(), this.popNumber());
  }

  view({ start, length }: Span): Uint8Array {
    return this.core.span(start, length);
  }

  /** For gas, offsets and lengths: anything above MAX_GAS is as good as MAX_GAS. */
  popNumber(): number {
    const [{ view }, word] = [this.core, this.move(1) - WORD_BYTES];
    for (let offset = 8; offset < WORD_BYTES; offset += 4) {
      if (view.getInt32(word + offset) !== 0) return MAX_GAS;
    }
    const high = view.getUint32(word + 4, LITTLE_ENDIAN);
    return Math.min(MAX_GAS, high * 2 ** 32 + view.getUint32(word, LITTLE_ENDIAN));
  }

  popBigInt(): bigint {
    const [{ view }, word] = [this.core, this.move(1) - WORD_BYTES];
    let value = 0n;
    for (let offset = WORD_BYTES - 8; offset >= 0; offset -= 8) {
      value = (value << 64n) | view.getBigUint64(word + offset, LITTLE_ENDIAN);
    }
    return value;
  }

  popHash(): Hash {
    return `0x${this.popToScratch().toString('hex')}`;
  }

  popAddress(): Address {
    return `0x${this.popToScratch().toString('hex', WORD_BYTES - ADDRESS_BYTES)}`;
  }

  /** Without leading zeros, as storage holds it. */
  popBytes(): Uint8Array {
    const word = this.popToScratch();
    let zeros = 0;
    while (word[zeros] === 0) zeros++;
    const bytes = new Uint8Array(WORD_BYTES - zeros);
    for (let i = 0; i < bytes.length; i++) bytes[i] = word[zeros + i] ?? 0;
    return bytes;
  }

  pushBytes(bytes: Uint8Array): void {
    const [memory, word] = [this.core.bytes, this.move(-1)];
    for (let i = 0; i < WORD_BYTES; i++) {
      memory[word + i] = i < bytes.length ? (bytes[bytes.length - 1 - i] ?? 0) : 0;
    }
  }

  pushHex(hex: Hex): void {
    scratch.write(hex.slice(2).padStart(2 * WORD_BYTES, '0'), 'hex');
    this.pushBytes(scratch);
  }

  pushNumber(value: number | bigint): void {
    const [{ view }, word] = [this.core, this.move(-1)];
    for (let offset = 0, rest = BigInt(value); offset < WORD_BYTES; offset += 8, rest >>= 64n) {
      view.setBigUint64(word + offset, rest, LITTLE_ENDIAN);
    }
  }

  /** Big-endian. It is valid until the next pop or push. */
  private popToScratch(): Buffer {
    const [{ view }, top] = [this.core, this.move(1)];
    for (let offset = 0; offset < WORD_BYTES; offset += 4) {
      scratchView.setInt32(offset, view.getInt32(top - 4 - offset, LITTLE_ENDIAN));
    }
    return scratch;
  }

  /** Takes so many words off the stack, and gives the address of the new top. */
  private move(words: number): number {
    const sp = this.get(FRAME.sp) + WORD_BYTES * words;
    this.set(FRAME.sp, sp);
    return sp;
  }

  private get(register: number): number {
    return this.core.view.getInt32(this.base + register, LITTLE_ENDIAN);
  }

  private set(register: number, value: number): void {
    this.core.view.setInt32(this.base + register, value, LITTLE_ENDIAN);
  }
}

function aligned(address: number): number {
  return Math.ceil(address / WORD_BYTES) * WORD_BYTES;
}
