/** Code that is ready to run, and the choice of which code to translate. */
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import type { Hash } from '../../encoding/hex.js';
import { BoundedCache } from '../../storage/bounded-cache.js';
import { threadCore, type Run, type Translation } from './wasm/core.js';
import { JUMPDEST, lengthOf } from './wasm/instructions.js';
import { CODE_PADDING } from './wasm/layout.js';

/**
 * Whether to run translated code. It is asked whenever a frame starts or comes back from the host,
 * and no answer can change a result.
 */
export type TranslationPolicy = (program: Program) => boolean;

/** Each is the size of one generation of a cache. */
const CACHED_PROGRAM_BYTES = 4 * 1024 * 1024;
const CACHED_TRANSLATION_BYTES = 8 * 1024 * 1024;
/** What even the smallest program, and the smallest module, count for. */
const PROGRAM_OVERHEAD_BYTES = 512;
const TRANSLATION_OVERHEAD_BYTES = 64 * 1024;

/** The gas that code must use in the interpreter to have paid for its translation. */
export const TRANSLATION_GAS = 100_000;
export const TRANSLATION_GAS_PER_BYTE = 400;

const programs = new BoundedCache<Hash, Program>(
  CACHED_PROGRAM_BYTES,
  ({ image }) => PROGRAM_OVERHEAD_BYTES + image.length,
);
const translations = new BoundedCache<Program, Translation>(
  CACHED_TRANSLATION_BYTES,
  ({ bytes }) => TRANSLATION_OVERHEAD_BYTES + bytes,
);

export class Program {
  /** The code, its padding and the bitmap of its jump destinations, as a frame holds them. */
  readonly image: Uint8Array;
  readonly code: Uint8Array;
  readonly size: number;
  /** Since it was last translated. The host's instructions do not count, nor do other frames. */
  interpretedGas = 0;

  constructor(code: Uint8Array) {
    this.size = code.length;
    const jumps = code.length + CODE_PADDING;
    const image = (this.image = new Uint8Array(jumps + Math.ceil(code.length / 8)));
    image.set(code);
    this.code = image.subarray(0, code.length);
    for (let pc = 0; pc < code.length; pc += lengthOf(code[pc] ?? 0)) {
      const index = jumps + (pc >> 3);
      if (code[pc] === JUMPDEST) image[index] = (image[index] ?? 0) | (1 << (pc & 7));
    }
  }

  static of(codeHash: Hash, load: () => Uint8Array): Program {
    return programs.load(codeHash, () => new Program(load()));
  }

  translated(): Run {
    let translation = translations.get(this);
    if (!translation) {
      translations.set(this, (translation = threadCore().translate(this.code)));
      this.interpretedGas = 0;
    }
    return translation.run;
  }
}

/** Code that the cache has let go must pay again, so that nobody gains by churning it. */
export const translateWhenPaid: TranslationPolicy = (program) =>
  translations.get(program) !== undefined ||
  program.interpretedGas >= TRANSLATION_GAS + TRANSLATION_GAS_PER_BYTE * program.size;

export const translateNothing: TranslationPolicy = () => false;

const INTERPRET_ONLY = 'dexon: interpret only';

/** For this thread, and for those that it starts from now on. */
export function setInterpretOnly(isOn: boolean): void {
  setEnvironmentData(INTERPRET_ONLY, isOn);
}

export function chosenPolicy(): TranslationPolicy {
  return getEnvironmentData(INTERPRET_ONLY) ? translateNothing : translateWhenPaid;
}
