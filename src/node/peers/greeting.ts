/**
 * What nodes tell each other outside consensus, when they connect and every few seconds after. The
 * request is the asker's run report, and the response a greeting.
 */
import * as c from '../../encoding/codec.js';
import type { Hex } from '../../encoding/hex.js';
import type { RequestProtocol } from '../../network/requests.js';

export const GREETING: RequestProtocol = {
  name: 'greeting',
  maxRequestBytes: 1024,
  maxResponseBytes: 8192,
  timeoutMs: 10_000,
  maxConcurrent: 4,
};
export const GREETING_INTERVAL_MS = 5000;

export const RUN_ID_BYTES = 16;
/** How many runs of one key a node remembers. */
export const MAX_RUNS = 4;

/** A run is one start of a node's process. Peers keep its reports for other runs of its key. */
export interface RunReport {
  readonly id: Hex;
  /**
   * When the run was last free to sign, or about to be. It follows the clock, but always rises, and
   * it is in the vote log before it is reported.
   */
  readonly markMs: number;
  readonly isSigning: boolean;
  /** By the node's key, so that a peer cannot silence a node with a report that it made up. */
  readonly signature: Uint8Array;
}

export interface Greeting {
  /** The highest protocol version that the sender runs. */
  readonly version: number;
  readonly wallMs: number;
  /** The latest report of each other run of the asker's key. */
  readonly otherRuns: readonly RunReport[];
}

/** A struct to which later releases may add fields at the end. */
function extensible<T extends object>(fields: c.Fields<T>): c.Codec<T> {
  const [known, count] = [c.struct(fields), Object.keys(fields).length];
  return {
    pack: (value) => known.pack(value),
    unpack: (tree) => known.unpack(Array.isArray(tree) ? tree.slice(0, count) : tree),
  };
}

export const runReportCodec = extensible<RunReport>({
  id: c.fixedHex(RUN_ID_BYTES),
  markMs: c.uint,
  isSigning: c.bool,
  signature: c.fixedBytes(65),
});

export const greetingCodec = extensible<Greeting>({
  version: c.uint32,
  wallMs: c.uint,
  otherRuns: c.list(runReportCodec, MAX_RUNS),
});
