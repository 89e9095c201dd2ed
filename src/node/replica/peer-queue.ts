import type { Verdict } from '../../consensus/model/verdict.js';
import { MAX_UNJUDGED_BYTES, PAYLOAD_OVERHEAD_BYTES } from '../../network/transport.js';

/** The transport pauses a connection well before this, but a peer can keep reconnecting. */
export const MAX_QUEUE_BYTES = 4 * MAX_UNJUDGED_BYTES;

/** The reading of one payload, which can pause before each of its messages. */
export type Reading = Generator<undefined, Verdict>;

interface Waiting {
  readonly reading: Reading;
  readonly bytes: number;
  readonly resolve: (verdict: Verdict) => void;
}

/** One peer's payloads that wait to be read. Its votes never wait behind the gossip it relays. */
export class PeerQueue {
  private readonly direct: Waiting[] = [];
  private readonly gossip: Waiting[] = [];
  private bytes = 0;

  join(reading: Reading, length: number, isGossip: boolean): Verdict | Promise<Verdict> {
    if (this.bytes > MAX_QUEUE_BYTES) return 'ignore';
    const bytes = length + PAYLOAD_OVERHEAD_BYTES;
    this.bytes += bytes;
    const lane = isGossip ? this.gossip : this.direct;
    return new Promise((resolve) => lane.push({ reading, bytes, resolve }));
  }

  /** Goes on for as long as `judge` gives verdicts. True if nothing is left. */
  serve(judge: (reading: Reading) => Verdict | undefined): boolean {
    for (const lane of [this.direct, this.gossip]) {
      for (let first; (first = lane[0]); lane.shift()) {
        const verdict = judge(first.reading);
        if (!verdict) return false;
        this.bytes -= first.bytes;
        first.resolve(verdict);
      }
    }
    return true;
  }
}
