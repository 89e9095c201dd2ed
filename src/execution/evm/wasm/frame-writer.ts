import { at } from '../../../util/at.js';
import { f64, FunctionWriter, I32, i32, I64, i64, type Code, type Label } from './assembler.js';
import { EXIT, FRAME, RUN, WORD_BYTES } from './layout.js';
import * as w from './words.js';

/** An item of the stack. One that is in memory is loaded only when it is needed. */
interface Item {
  word?: w.Word;
  /** How far below the top it lay at the last `flush`. */
  readonly depth?: number;
}

/**
 * Writes a function that runs a frame. Between two flushes the top of the EVM's stack exists only
 * here, as locals and constants, so that PUSH, POP, DUP and SWAP take no code at all.
 */
export class FrameWriter {
  readonly f = new FunctionWriter(RUN);
  readonly frame = this.f.param(0);
  readonly gas = this.f.local(I64, i64.truncate(f64.load(this.frame, FRAME.gas)));
  readonly pc = this.f.local(I32, i32.load(this.frame, FRAME.pc));
  private readonly sp = this.f.local(I32, i32.load(this.frame, FRAME.sp));
  private readonly memory = this.f.local(I32, i32.load(this.frame, FRAME.memory));
  private readonly reason = this.f.local(I32);
  /** Of the block that `write` opens. */
  private readonly end: Label = { depth: 1 };
  /** From the bottom up. They stand in for the top `taken` words in memory. */
  private items: Item[] = [];
  private taken = 0;

  /** The body must leave by `exit`. */
  static write(body: (writer: FrameWriter) => void): FunctionWriter {
    const writer = new FrameWriter();
    const { f, frame, pc, sp, reason } = writer;
    f.block(() => body(writer));
    writer.saveGas();
    f.emit(i32.store(frame, FRAME.pc, pc), i32.store(frame, FRAME.sp, sp), reason);
    return f;
  }

  exit(reason: number): void {
    this.f.set(this.reason, i32.const(reason));
    this.f.branch(this.end);
  }

  exitIf(condition: Code, reason: number): void {
    this.f.if(condition, () => this.exit(reason));
  }

  charge(gas: Code): void {
    this.f.set(this.gas, i64.sub(this.gas, gas));
    this.exitIf(i64.ltS(this.gas, 0n), EXIT.outOfGas);
  }

  /** As of the last flush, like `lacksRoom`. */
  lacksItems(count: number): Code {
    return i32.gtU(i32.sub(this.sp, this.frame), i32.const(FRAME.code - WORD_BYTES * count));
  }

  lacksRoom(count: number): Code {
    return i32.ltU(i32.sub(this.sp, this.frame), i32.const(FRAME.stack + WORD_BYTES * count));
  }

  push(word: w.Word): void {
    this.items.push({ word });
  }

  pop(): w.Word {
    const word = this.load(at(this.items, this.reach(0)));
    this.items.pop();
    return word;
  }

  drop(): void {
    this.items.length = this.reach(0);
  }

  duplicate(depth: number): void {
    this.items.push(at(this.items, this.reach(depth)));
  }

  swap(depth: number): void {
    const { items } = this;
    const [other, top] = [this.reach(depth), this.reach(0)];
    [items[other], items[top]] = [at(items, top), at(items, other)];
  }

  /** Brings the stack in memory up to date. */
  flush(): void {
    const { f, sp, items, taken } = this;
    const stores = items.flatMap((item, index) => {
      if (item.depth === taken - 1 - index) return [];
      return { offset: WORD_BYTES * (items.length - 1 - index), word: this.load(item) };
    });
    if (taken !== items.length)
      f.set(sp, i32.add(sp, i32.const(WORD_BYTES * (taken - items.length))));
    for (const { offset, word } of stores) w.storeLimbs(f, sp, offset, word);
    this.items = [];
    this.taken = 0;
  }

  /** Pays for the memory up to `offset + length`, and gives the address of `offset`. */
  access(offset: w.Limb, length: w.Limb): Code {
    const { f, frame } = this;
    const end = i64.add(offset, length);
    const isBeyond = i64.gtU(end, i64.load32(frame, FRAME.memorySize));
    const isSurelyUsed = typeof length === 'bigint' && length > 0n;
    f.if(isSurelyUsed ? isBeyond : i32.and(isBeyond, i64.ne(length, 0n)), () => {
      this.saveGas();
      this.exitIf(i32.eqz(w.helper('expand', frame, f64.convert(end))), EXIT.outOfGas);
      f.set(this.gas, i64.truncate(f64.load(frame, FRAME.gas)));
    });
    return i32.add(this.memory, i32.wrap(offset));
  }

  /** Sets `pc`, or exits if the target is no JUMPDEST. */
  aimAt(target: w.Word): void {
    const { f, frame, pc } = this;
    const offset = w.clamp(f, target);
    this.exitIf(i32.eqz(i64.ltU(offset, i64.load32(frame, FRAME.codeSize))), EXIT.invalidJump);
    f.set(pc, i32.wrap(offset));
    this.exitIf(i32.eqz(w.isBitSet(i32.load(frame, FRAME.jumps), pc)), EXIT.invalidJump);
  }

  private saveGas(): void {
    this.f.emit(f64.store(this.frame, FRAME.gas, f64.convert(this.gas)));
  }

  /** The index of the item at a depth. */
  private reach(depth: number): number {
    while (this.items.length <= depth) this.items.unshift({ depth: this.taken++ });
    return this.items.length - 1 - depth;
  }

  private load(item: Item): w.Word {
    return (item.word ??= w.loadWord(this.f, this.sp, WORD_BYTES * (item.depth ?? 0)));
  }
}
