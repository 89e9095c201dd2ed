import type { Stream, StreamMessageEvent } from '@libp2p/interface';
import { LengthPrefixedDecoder } from '@libp2p/utils';
import { MAX_DIRECT_BYTES, MAX_UNJUDGED_BYTES, PAYLOAD_OVERHEAD_BYTES } from './transport.js';

const PREFIX_BYTES = 4;

/** The most that a peer may send on one stream before we have read any of it. */
export const STREAM_WINDOW_BYTES = 4 * 1024 * 1024;
/** Unsent bytes for one peer: the largest payload, and room for votes behind it. */
export const MAX_UNSENT_BYTES = MAX_DIRECT_BYTES + 8 * 1024 * 1024;

export interface ChannelListener {
  /** Never rejects. */
  onPayload(payload: Uint8Array): Promise<unknown>;
  onOversize(): void;
}

/** Payloads in both directions on one stream, each after its length as 4 big-endian bytes. */
export class Channel {
  readonly #decoder = new LengthPrefixedDecoder({
    maxDataLength: MAX_DIRECT_BYTES,
    maxBufferSize: MAX_DIRECT_BYTES + 2 * STREAM_WINDOW_BYTES,
    encodingLength: () => PREFIX_BYTES,
    // Throws a RangeError while the prefix is incomplete, which tells the decoder to wait.
    lengthDecoder: (data) => Buffer.from(data.subarray(0, PREFIX_BYTES)).readUInt32BE(),
  });
  #batch: Uint8Array[] = [];
  #batchBytes = 0;
  #unjudgedBytes = 0;

  constructor(
    private readonly stream: Stream,
    private readonly listener: ChannelListener,
  ) {
    stream.maxReadBufferLength = 2 * STREAM_WINDOW_BYTES;
    stream.addEventListener('message', (event) => this.#receive(event));
  }

  /** False if the peer is so far behind that the payload was dropped. */
  send(payload: Uint8Array): boolean {
    const bytes = PREFIX_BYTES + payload.length;
    if (this.stream.writeBufferLength + this.#batchBytes + bytes > MAX_UNSENT_BYTES) return false;
    this.#batchBytes += bytes;
    if (this.#batch.push(payload) === 1) process.nextTick(() => this.#flush());
    return true;
  }

  #flush(): void {
    const frames = Buffer.allocUnsafe(this.#batchBytes);
    let offset = 0;
    for (const payload of this.#batch) {
      frames.set(payload, frames.writeUInt32BE(payload.length, offset));
      offset += PREFIX_BYTES + payload.length;
    }
    this.#batch = [];
    this.#batchBytes = 0;
    try {
      this.stream.send(frames);
    } catch (error) {
      this.stream.abort(error as Error);
    }
  }

  #receive({ data }: StreamMessageEvent): void {
    let frames;
    try {
      frames = [...this.#decoder.decode(data)];
    } catch {
      this.listener.onOversize();
      return;
    }
    // Each is copied, so that a payload that is kept does not keep the whole read alive.
    for (const frame of frames) void this.#judge(new Uint8Array(frame.subarray()));
    // Later, because this may be running inside `resume`, which would undo a pause.
    if (this.#unjudgedBytes > MAX_UNJUDGED_BYTES) queueMicrotask(() => this.#pace());
  }

  async #judge(payload: Uint8Array): Promise<void> {
    const cost = payload.length + PAYLOAD_OVERHEAD_BYTES;
    this.#unjudgedBytes += cost;
    await this.listener.onPayload(payload);
    this.#unjudgedBytes -= cost;
    this.#pace();
  }

  #pace(): void {
    const isFull = this.#unjudgedBytes > MAX_UNJUDGED_BYTES;
    if (isFull && this.stream.readStatus === 'readable') this.stream.pause();
    if (!isFull && this.stream.readStatus === 'paused') this.stream.resume();
  }
}
