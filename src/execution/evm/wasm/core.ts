/** This thread's WebAssembly memory and interpreter. All executions share them. */
import { keccak256 } from '../../../crypto/hash.js';
import { IMPORTS } from './assembler.js';
import { interpreterModule } from './interpreter.js';
import { PAGE_BYTES, SCRATCH } from './layout.js';
import { translate } from './translator.js';

/** Runs the frame at an address until it needs the host or fails, and gives an EXIT. */
export type Run = (frame: number) => number;

export interface Translation {
  readonly run: Run;
  readonly bytes: number;
}

interface Exports {
  readonly run: Run;
  readonly expand: (frame: number, end: number) => number;
}

/** Node's types leave WebAssembly to the browser's, which this package does not load. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number }) => {
    readonly buffer: ArrayBuffer;
    grow(pages: number): number;
  };
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: Exports };
};

const FIRST_PAGES = 64;
/** Addresses stay positive as 32-bit integers. */
const MAX_PAGES = 2 ** 31 / PAGE_BYTES;

export class Core {
  private readonly memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: MAX_PAGES });
  bytes = Buffer.from(this.memory.buffer);
  view = new DataView(this.memory.buffer);
  private readonly fromHost = { memory: this.memory, keccak: this.keccak.bind(this) };
  private readonly exports = instantiate(interpreterModule(), this.fromHost);
  readonly interpret = this.exports.run;
  /** Set while an execution waits with its frames still in the memory. It moves them out. */
  private vacate: (() => void) | undefined;

  translate(code: Uint8Array): Translation {
    const module = translate(code);
    const { run } = instantiate(module, { ...this.fromHost, ...this.exports });
    return { run, bytes: module.length };
  }

  /** False if the frame cannot pay for a memory that reaches `end`. */
  expand(frame: number, end: number): boolean {
    const isPaid = this.exports.expand(frame, end) !== 0;
    this.renewViews();
    return isPaid;
  }

  /** An execution starts, and takes the memory up to `end`. */
  claim(end: number): void {
    this.vacate?.();
    this.vacate = undefined;
    this.reserve(end);
  }

  /**
   * Lets others use the memory while an execution that has it up to `end` waits. That execution
   * calls the function returned, in the same turn in which it goes on.
   */
  lend(end: number): () => void {
    let saved: Buffer | undefined;
    const vacate = (): void => void (saved = Buffer.from(this.bytes.subarray(0, end)));
    this.vacate = vacate;
    return () => {
      if (this.vacate === vacate) this.vacate = undefined;
      this.claim(end);
      if (saved) this.bytes.set(saved);
    };
  }

  /** Makes sure that every address below `end` exists. */
  reserve(end: number): void {
    if (end <= this.bytes.length) return;
    this.memory.grow(Math.ceil((end - this.bytes.length) / PAGE_BYTES) + FIRST_PAGES);
    this.renewViews();
  }

  /** Growth empties the views, so this follows whatever may have grown the memory. */
  renewViews(): void {
    if (this.bytes.length > 0) return;
    this.bytes = Buffer.from(this.memory.buffer);
    this.view = new DataView(this.memory.buffer);
  }

  /** It is valid until the memory is next written or grown. With no length, `start` can be anything. */
  span(start: number, length: number): Uint8Array {
    return new Uint8Array(this.view.buffer, length === 0 ? 0 : start, length);
  }

  private keccak(start: number, length: number): void {
    this.renewViews();
    this.bytes.set(keccak256(this.span(start, length)), SCRATCH.word);
  }
}

function instantiate(bytes: Uint8Array, imports: object): Exports {
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), { [IMPORTS]: imports }).exports;
}

let shared: Core | undefined;

/** Made on first use, since most threads and commands run no code. */
export function threadCore(): Core {
  return (shared ??= new Core());
}
