/** What the main thread and the execution thread say to each other. */
import type { ExecutionJob, Outcome } from './outcome.js';

export interface WorkerSettings {
  readonly dir: string;
  readonly historyMs: number;
  readonly historyBlocks: number;
}

/** A job with its bodies end to end: cloning a view would copy all of the buffer behind it. */
export interface PackedJob extends Omit<ExecutionJob, 'bodies'> {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly lengths: readonly number[];
}

export type Request = PackedJob | 'close';

/** Outcomes come in the order of their jobs. Nothing but the thread's end follows a failure. */
export type Reply =
  | { readonly outcome: Outcome }
  | { readonly failure: string; readonly isUserError: boolean; readonly stack?: string };

export function packJob({ delivery, seal, bodies, senders }: ExecutionJob): PackedJob {
  const lengths = bodies.map((body) => body.length);
  const bytes = new Uint8Array(lengths.reduce((sum, length) => sum + length, 0));
  let offset = 0;
  for (const body of bodies) {
    bytes.set(body, offset);
    offset += body.length;
  }
  return { delivery, seal, senders, bytes, lengths };
}

export function unpackJob({ bytes, lengths, ...rest }: PackedJob): ExecutionJob {
  let offset = 0;
  return { ...rest, bodies: lengths.map((length) => bytes.subarray(offset, (offset += length))) };
}
