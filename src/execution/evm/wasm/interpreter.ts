/** The module that every thread loads: the helpers, and an interpreter that checks every step. */
import { encodeModule, FunctionWriter, i32, type Label } from './assembler.js';
import { FrameWriter } from './frame-writer.js';
import { HELPER_BODIES } from './helpers.js';
import { INSTRUCTIONS, lengthOf, type Instruction } from './instructions.js';
import { EXIT, FRAME, HELPER_NAMES, HELPERS, WORD_BYTES } from './layout.js';
import * as w from './words.js';

export function interpreterModule(): Uint8Array {
  const helpers = HELPER_NAMES.filter((name) => name !== 'keccak').map((name) => {
    const body = new FunctionWriter(HELPERS[name]);
    HELPER_BODIES[name](body);
    return { name, body };
  });
  return encodeModule({
    imports: [{ name: 'keccak', signature: HELPERS.keccak }],
    functions: [...helpers, { name: 'run', body: FrameWriter.write(interpret) }],
  });
}

function interpret(writer: FrameWriter): void {
  const { f, frame, pc } = writer;
  const cases = new Map([...INSTRUCTIONS].map((entry) => [entry[0], entry]));
  f.loop((next) =>
    f.switch(i32.load8(i32.add(frame, pc), FRAME.code), cases, (entry) =>
      step(writer, next, ...entry),
    ),
  );
  writer.exit(EXIT.host);
}

/** Faults are looked for in the order of @ethereumjs/evm, so that calls report the same one. */
function step(writer: FrameWriter, next: Label, opcode: number, instruction: Instruction): void {
  const { f, frame, pc } = writer;
  const { gas, inputs, outputs, isMetered } = instruction;
  if (!isMetered) writer.charge(BigInt(gas));
  if (inputs > 0) writer.exitIf(writer.lacksItems(inputs), EXIT.stackUnderflow);
  if (outputs > inputs) writer.exitIf(writer.lacksRoom(1), EXIT.stackOverflow);
  if (isMetered) writer.charge(BigInt(gas));

  instruction.write(writer, {
    pc,
    // Reads the word that ends with the push's last byte, and clears the bytes before its first.
    immediate(bytes) {
      const start = i32.add(i32.add(frame, pc), i32.const(FRAME.code + 1 + bytes - WORD_BYTES));
      const word = w.loadBigEndian(f, start, Math.ceil(bytes / 8));
      return w.and(f, word, w.constant(256n ** BigInt(bytes) - 1n));
    },
    jump(target) {
      writer.aimAt(target);
      f.branch(next);
    },
  });
  writer.flush();
  f.releaseTemporaries();
  f.set(pc, i32.add(pc, i32.const(lengthOf(opcode))));
  f.branch(next);
}
