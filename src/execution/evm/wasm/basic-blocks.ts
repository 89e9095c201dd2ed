import { INSTRUCTIONS, JUMPDEST, lengthOf, type Instruction } from './instructions.js';

export interface Step {
  readonly pc: number;
  readonly instruction: Instruction;
}

/** Instructions that always run together, so that one check at their start covers them all. */
export interface BasicBlock {
  readonly start: number;
  readonly steps: Step[];
  /** The offset after the last step. */
  end: number;
  /** Whether an instruction for the host stands at `end`. */
  needsHost: boolean;
  gas: number;
  /** How many items the stack must hold at the start, and for how many more it needs room. */
  inputs: number;
  room: number;
}

/** It bounds a function's locals, on which the time to compile it depends more than linearly. */
const MAX_STEPS = 48;
const STOP = 0x00;

/** The last one ends in the STOP that follows all code. */
export function basicBlocksOf(code: Uint8Array): BasicBlock[] {
  const blocks: BasicBlock[] = [];
  for (let start = 0; ;) {
    const block = blockAt(code, start);
    blocks.push(block);
    if (block.needsHost && block.end >= code.length) return blocks;
    start = block.end + (block.needsHost ? 1 : 0);
  }
}

function blockAt(code: Uint8Array, start: number): BasicBlock {
  const block: BasicBlock = {
    start,
    steps: [],
    end: start,
    needsHost: false,
    gas: 0,
    inputs: 0,
    room: 0,
  };
  for (let height = 0; block.steps.length < MAX_STEPS;) {
    const opcode = code[block.end] ?? STOP;
    const instruction = INSTRUCTIONS.get(opcode);
    block.needsHost = instruction === undefined;
    if (!instruction || (opcode === JUMPDEST && block.end > start)) break;
    block.steps.push({ pc: block.end, instruction });
    block.end += lengthOf(opcode);
    block.gas += instruction.gas;
    block.inputs = Math.max(block.inputs, instruction.inputs - height);
    height += instruction.outputs - instruction.inputs;
    block.room = Math.max(block.room, height);
    if (instruction.endsBlock) break;
  }
  return block;
}
