/**
 * A node that replays old blocks would believe old keys. So it first follows the parent hashes from
 * its checkpoint down to its head, and notes each block's randomness, which is the hash of its seal.
 * From then on it can tell the true seal of each block from any other that those keys can make.
 */
import { closeSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { randomnessOf, type SealedDelivery } from '../../consensus/model/seal.js';
import * as c from '../../encoding/codec.js';
import { fromHex, toHex, type Hash } from '../../encoding/hex.js';
import type { Checkpoint } from '../../light/checkpoint.js';
import type { Header } from '../../storage/header.js';
import { headerCodec } from '../../storage/records.js';
import { MAX_WANTS } from '../protocol/messages.js';
import { checkAncestry } from './check-pivot.js';
import { Peers, type Ask, type Log, type PeerNetwork } from './peers.js';

const HASH_BYTES = 32;
const POLL_MS = 100;
const REPORT_INTERVAL_MS = 15_000;
/** How long a node looks for a peer of this release before it makes do with older ones. */
const OLDER_PEERS_MS = 5000;

export interface TrueSealsOptions {
  /** A scratch file, of 32 bytes for each block to replay. */
  readonly path: string;
  readonly checkpoint: Checkpoint;
  readonly head: Pick<Header, 'number' | 'hash'>;
  /** Whether the network may have nodes of the first release, which cannot serve headers. */
  readonly hasOlderNodes: boolean;
  readonly network: PeerNetwork;
  readonly log: Log;
}

export class TrueSeals {
  /** Once this is set, `admits` can answer. */
  isReady = false;
  private readonly file: number;
  private isClosed = false;
  /** The highest block whose randomness is not noted yet, and its hash. */
  private next: { readonly number: number; readonly hash: Hash };

  constructor(private readonly options: TrueSealsOptions) {
    this.file = openSync(options.path, 'w+');
    this.next = options.checkpoint;
  }

  /** The last block whose seal is known beforehand. */
  get until(): number {
    return this.options.checkpoint.number;
  }

  admits({ delivery: { number }, seal }: SealedDelivery): boolean {
    if (number > this.until || number <= this.next.number) return true;
    const noted = new Uint8Array(HASH_BYTES);
    readSync(this.file, noted, 0, HASH_BYTES, this.offsetOf(number));
    return toHex(noted) === randomnessOf(seal);
  }

  /** Resolves to false if the stored head turns out not to be an ancestor of the checkpoint. */
  async trace(): Promise<boolean> {
    const { head, hasOlderNodes, network, log } = this.options;
    const peers = new Peers(network, log);
    let reportMs = performance.now() + REPORT_INTERVAL_MS;
    let hopeMs = performance.now();
    while (this.next.number > head.number) {
      const [peer] = peers.ready();
      if (peer) await peers.withPeer(peer, (ask) => this.noteFrom(ask));
      else await sleep(POLL_MS);
      if (this.isClosed) return true;

      const failures = peers.failures();
      const nowMs = performance.now();
      if (failures.length === 0 || failures.some((each) => each !== 'unsupported')) hopeMs = nowMs;
      if (hasOlderNodes && nowMs - hopeMs > OLDER_PEERS_MS) {
        log.warn(
          { checkpoint: this.until },
          'all peers run an older release, so the blocks before the checkpoint are checked only when the node reaches it',
        );
        break;
      }
      if (nowMs < reportMs) continue;
      reportMs = nowMs + REPORT_INTERVAL_MS;
      this.report(failures.includes('gone'));
    }
    this.isReady = this.next.number > head.number || this.next.hash === head.hash;
    return this.isReady;
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.next = this.options.checkpoint;
    closeSync(this.file);
    rmSync(this.options.path, { force: true });
  }

  private async noteFrom(ask: Ask): Promise<void> {
    const { number, hash } = this.next;
    const count = Math.min(MAX_WANTS, number - this.options.head.number);
    const items = await ask({ type: 'headers', number, count });
    const headers = items.slice(0, count).map((item) => c.decode(headerCodec, item));
    checkAncestry(headers, hash);
    const [lowest] = headers.reverse();
    if (!lowest || this.isClosed) return;
    const noted = Buffer.concat(headers.map(({ mixHash }) => fromHex(mixHash)));
    writeSync(this.file, noted, 0, noted.length, this.offsetOf(lowest.number));
    this.next = { number: lowest.number - 1, hash: lowest.parentHash };
  }

  private report(isPruned: boolean): void {
    const { head, log } = this.options;
    const fields = { block: this.next.number, downTo: head.number, checkpoint: this.until };
    if (!isPruned) log.info(fields, 'following the chain back from the checkpoint');
    else {
      log.warn(
        fields,
        'peers have pruned blocks that this node needs; to start from a snapshot, stop it, delete its chain folder and run "dexon init --checkpoint"',
      );
    }
  }

  private offsetOf(number: number): number {
    return HASH_BYTES * (number - this.options.head.number - 1);
  }
}
