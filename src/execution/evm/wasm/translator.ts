/**
 * Translates one contract's code to a module. Gas and stack are checked once for each basic block.
 * A block that cannot pass goes to the interpreter untouched, so the fault is found in one place.
 */
import { toHex } from '../../../encoding/hex.js';
import {
  call,
  encodeModule,
  FunctionWriter,
  I32,
  i32,
  i64,
  returning,
  type Label,
} from './assembler.js';
import { basicBlocksOf, type BasicBlock } from './basic-blocks.js';
import { FrameWriter } from './frame-writer.js';
import { JUMPDEST } from './instructions.js';
import { EXIT, FRAME, HELPER_NAMES, HELPERS, RUN } from './layout.js';
import * as w from './words.js';

/**
 * A function holds the blocks that start within 256 bytes of code. V8 needs hundreds of megabytes
 * to optimize a whole contract as one function, and swaps in optimized code only between calls.
 */
const SEGMENT_BITS = 8;

export function translate(code: Uint8Array): Uint8Array {
  const blocks = basicBlocksOf(code);
  const destinations = new Set(
    blocks.map(({ start }) => start).filter((pc) => code[pc] === JUMPDEST),
  );
  const segments = new Map<number, BasicBlock[]>();
  for (const block of blocks) {
    const number = block.start >> SEGMENT_BITS;
    segments.set(number, [...(segments.get(number) ?? []), block]);
  }
  const functions = [...segments].map(([number, own]) => ({
    body: FrameWriter.write((writer) => new Segment(writer, code, destinations, number).write(own)),
  }));
  return encodeModule({
    imports: HELPER_NAMES.map((name) => ({ name, signature: HELPERS[name] })),
    functions: [...functions, { name: 'run', body: dispatcher([...segments.keys()]) }],
  });
}

/** Calls the segment that holds `pc`, for as long as the frame moves between segments. */
function dispatcher(segments: readonly number[]): FunctionWriter {
  const f = new FunctionWriter(RUN);
  const [frame, reason] = [f.param(0), f.local(I32)];
  const indexes = new Map(segments.map((number, i) => [number, HELPER_NAMES.length + i]));
  f.loop((again) =>
    f.switch(i32.shrU(i32.load(frame, FRAME.pc), i32.const(SEGMENT_BITS)), indexes, (index) => {
      f.set(reason, call(index, frame));
      f.branchIf(again, i32.eq(reason, i32.const(EXIT.elsewhere)));
      f.emit(returning(reason));
    }),
  );
  f.emit(i32.const(EXIT.interpret));
  return f;
}

class Segment {
  private readonly base: number;

  constructor(
    private readonly writer: FrameWriter,
    private readonly code: Uint8Array,
    private readonly destinations: ReadonlySet<number>,
    number: number,
  ) {
    this.base = number << SEGMENT_BITS;
  }

  write(blocks: readonly BasicBlock[]): void {
    const { writer, base } = this;
    const { f, pc } = writer;
    const cases = new Map(blocks.map((block) => [block.start - base, block]));
    f.loop((dispatch) =>
      f.switch(i32.sub(pc, i32.const(base)), cases, (block, later) => {
        this.writeBlock(block, (target) => this.jump(target, dispatch, later));
        if (block.needsHost || later.size === 0) f.set(pc, i32.const(block.end));
        if (block.needsHost) writer.exit(EXIT.host);
      }),
    );
    writer.exit(EXIT.elsewhere);
  }

  private writeBlock(block: BasicBlock, jump: (target: w.Word) => void): void {
    const { writer } = this;
    const { f, gas } = writer;
    if (block.steps.length === 0) return;
    const faults = [
      i64.ltS(gas, BigInt(block.gas)),
      ...(block.inputs > 0 ? [writer.lacksItems(block.inputs)] : []),
      ...(block.room > 0 ? [writer.lacksRoom(block.room)] : []),
    ];
    f.if(
      faults.reduce((all, fault) => i32.or(all, fault)),
      () => {
        f.set(writer.pc, i32.const(block.start));
        writer.exit(EXIT.interpret);
      },
    );
    f.set(gas, i64.sub(gas, BigInt(block.gas)));
    for (const { pc, instruction } of block.steps) {
      const immediate = (bytes: number): w.Word => w.constant(this.numberAt(pc + 1, bytes));
      instruction.write(writer, { pc: i32.const(pc), immediate, jump });
    }
    writer.flush();
    f.releaseTemporaries();
  }

  private jump(target: w.Word, dispatch: Label, later: ReadonlyMap<number, Label>): void {
    const { writer } = this;
    const known = w.constantOf(target);
    if (known === undefined) {
      writer.aimAt(target);
      writer.f.branch(dispatch);
    } else if (this.destinations.has(Number(known))) {
      const ahead = later.get(Number(known) - this.base);
      if (!ahead) writer.f.set(writer.pc, i32.const(Number(known)));
      writer.f.branch(ahead ?? dispatch);
    } else writer.exit(EXIT.invalidJump);
  }

  /** Bytes past the end of the code are zero. */
  private numberAt(offset: number, bytes: number): bigint {
    const digits = toHex(this.code.subarray(offset, offset + bytes)).slice(2);
    return BigInt(`0x0${digits.padEnd(2 * bytes, '0')}`);
  }
}
