/** One frame's code, by the fastest of three ways that will take each step. */
import { EVMError } from '@ethereumjs/evm';
import type { FrameSteps } from './frame-steps.js';
import { analyse, runPureSteps, type RunState } from './pure-steps.js';

/** CREATE, CALL, CALLCODE, DELEGATECALL, CREATE2 and STATICCALL. */
const OPENS_FRAME = new Set([0xf0, 0xf1, 0xf2, 0xf4, 0xf5, 0xfa]);

/** Returns why the frame failed, if it did. */
export async function interpret(
  state: RunState,
  code: Uint8Array,
  steps: FrameSteps,
): Promise<EVMError | undefined> {
  const analysis = analyse(code);
  state.code = code;
  state.validJumps = analysis.jumps;
  try {
    for (;;) {
      runPureSteps(state, analysis);
      const opcode = code[state.programCounter];
      if (opcode === undefined) return undefined;
      const step = steps.take(opcode);
      if (step === 'ended') return undefined;
      if (step === 'done') continue;
      state.opCode = opcode;
      await (OPENS_FRAME.has(opcode) ? runSubframe(state) : state.interpreter.runStep());
    }
  } catch (thrown) {
    // The library ends a frame by throwing, even when all went well.
    if (!(thrown instanceof EVMError)) throw thrown;
    return thrown.error === EVMError.errorMessages.STOP ? undefined : thrown;
  }
}

/** The library copies a frame's logs and self-destructs at each call, so it is shown none. */
async function runSubframe({ interpreter }: RunState): Promise<void> {
  const result = interpreter._result;
  const { logs, selfdestruct } = result;
  result.logs = [];
  result.selfdestruct = new Map();
  await interpreter.runStep();
  for (const log of result.logs) logs.push(log);
  for (const [address, heir] of result.selfdestruct) selfdestruct.set(address, heir);
  result.logs = logs;
  result.selfdestruct = selfdestruct;
}
