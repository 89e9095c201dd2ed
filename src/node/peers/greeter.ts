import { PROTOCOL_VERSION } from '../../consensus/model/rules.js';
import { decode, encode } from '../../encoding/codec.js';
import type { Address } from '../../encoding/hex.js';
import { RequestError } from '../../network/requests.js';
import type { RunningTransport } from '../../network/start-transport.js';
import type { Timers } from '../replica/ports.js';
import { GREETING, greetingCodec, runReportCodec, type RunReport } from './greeting.js';
import { RunBook } from './run-book.js';

/** The release that answers no greeting runs only this protocol version. */
const UNGREETED_VERSION = 1;
/** A slower exchange says too little about the moment at which the peer read its clock. */
const MAX_CLOCK_ROUND_TRIP_MS = 1500;

/** What a peer has said of itself. Nothing proves it. */
export interface PeerNote {
  readonly version: number;
  /** Its clock less our steady clock, so that it holds whatever happens to our wall clock. */
  readonly clockBaseMs: number | undefined;
}

export interface GreeterOptions {
  readonly transport: Pick<RunningTransport, 'peers' | 'serve' | 'request' | 'onPeer' | 'share'>;
  readonly timers: Pick<Timers, 'now'>;
  /** What is known of a validator is kept while it is away. */
  readonly isValidator: (peer: Address) => boolean;
  readonly report: () => RunReport;
  readonly onAnswer: (peer: Address, sent: RunReport, otherRuns: readonly RunReport[]) => void;
}

/** Greets peers and answers their greetings. */
export class Greeter {
  readonly #notes = new Map<Address, PeerNote>();
  readonly #runs = new RunBook();

  constructor(private readonly options: GreeterOptions) {}

  /** Before the transport takes on peers, or they would take this node for the older release. */
  start(): Promise<void> {
    const { transport } = this.options;
    transport.onPeer((peer) => void this.greet(peer));
    return transport.serve(GREETING, (peer, request) => this.#answer(peer, request));
  }

  noteOf(peer: Address): PeerNote | undefined {
    return this.#notes.get(peer);
  }

  greetAll(): void {
    const connected = new Set(this.options.transport.peers());
    const isKept = (peer: Address): boolean =>
      connected.has(peer) || this.options.isValidator(peer);
    for (const peer of this.#notes.keys()) if (!isKept(peer)) this.#notes.delete(peer);
    this.#runs.keepOnly(isKept);
    for (const peer of connected) void this.greet(peer);
  }

  async greet(peer: Address): Promise<void> {
    const sent = this.options.report();
    const otherRuns = await this.#ask(peer, sent);
    if (otherRuns) this.options.onAnswer(peer, sent, otherRuns);
  }

  /** Undefined if the peer gave no usable answer. The next round asks again. */
  async #ask(peer: Address, report: RunReport): Promise<readonly RunReport[] | undefined> {
    const { transport, timers } = this.options;
    const askedAtMs = timers.now().steadyMs;
    try {
      const response = await transport.request(peer, GREETING, encode(runReportCodec, report));
      const { version, wallMs, otherRuns } = decode(greetingCodec, response);
      const roundTripMs = timers.now().steadyMs - askedAtMs;
      const clockBaseMs =
        roundTripMs <= MAX_CLOCK_ROUND_TRIP_MS
          ? wallMs - (askedAtMs + roundTripMs / 2)
          : this.#notes.get(peer)?.clockBaseMs;
      this.#notes.set(peer, { version, clockBaseMs });
      return otherRuns;
    } catch (error) {
      if (!(error instanceof RequestError && error.reason === 'unsupported')) return undefined;
      this.#notes.set(peer, { version: UNGREETED_VERSION, clockBaseMs: undefined });
      return [];
    }
  }

  #answer(peer: Address, request: Uint8Array): Uint8Array {
    const report = decode(runReportCodec, request);
    const { steadyMs, wallMs } = this.options.timers.now();
    if (this.#runs.hasRival(peer, report.id, steadyMs)) this.options.transport.share(peer);
    const otherRuns = this.#runs.enter(peer, report, steadyMs);
    return encode(greetingCodec, { version: PROTOCOL_VERSION, wallMs, otherRuns });
  }
}
