import * as c from '../../encoding/codec.js';
import type { Address } from '../../encoding/hex.js';
import { InvalidProofError } from '../../light/errors.js';
import { RequestError, type Requester } from '../../network/requests.js';
import { RecentMap } from '../../util/recent-map.js';
import { answerCodec, requestCodec, SNAPSHOT_PROTOCOL } from '../protocol/messages.js';
import type { Request } from '../protocol/messages.js';

export interface PeerNetwork extends Pick<Requester, 'request'> {
  peers(): Address[];
}

export type Log = Record<'info' | 'warn', (fields: object, message: string) => void>;

/** How long a peer is left alone after each kind of failure. */
const REST_MS = {
  later: 250,
  gone: 500,
  failed: 5000,
  unsupported: 30_000,
  lied: 600_000,
};

export type Failure = keyof typeof REST_MS;

/** A peer did not give what it was asked for. Another may. */
export class PeerError extends Error {
  override name = 'PeerError';

  constructor(
    readonly failure: Failure,
    message: string = failure,
  ) {
    super(message);
  }
}

/** Asks one peer. It gives at least one item, or throws. */
export type Ask = (request: Request) => Promise<readonly Uint8Array[]>;

interface Standing {
  restUntilMs: number;
  /** How its last exchange ended, if badly. */
  failure: Failure | undefined;
  /** Of its last answer. One that has not answered yet gets the benefit of the doubt. */
  bytesPerMs: number;
}

const REMEMBERED_PEERS = 4096;

/** The connected peers, and which of them are worth asking now. */
export class Peers {
  private readonly standings = new RecentMap<Address, Standing>(REMEMBERED_PEERS);

  constructor(
    private readonly network: PeerNetwork,
    private readonly log: Log,
  ) {}

  /** Fastest first. */
  ready(): Address[] {
    const nowMs = performance.now();
    return this.network
      .peers()
      .filter((peer) => this.standingOf(peer).restUntilMs <= nowMs)
      .sort((a, b) => this.standingOf(b).bytesPerMs - this.standingOf(a).bytesPerMs);
  }

  /** For each connected peer, how its last exchange ended, if badly. */
  failures(): (Failure | undefined)[] {
    return this.network.peers().map((peer) => this.standingOf(peer).failure);
  }

  forgetFailures(failure: Failure): void {
    for (const standing of this.network.peers().map((peer) => this.standingOf(peer))) {
      if (standing.failure === failure) standing.failure = undefined;
    }
  }

  /** Runs an exchange with one peer. If the peer fails or lies, it rests, and this gives undefined. */
  async withPeer<T>(peer: Address, exchange: (ask: Ask) => Promise<T>): Promise<T | undefined> {
    try {
      const result = await exchange((request) => this.ask(peer, request));
      const standing = this.standingOf(peer);
      if (standing.restUntilMs <= performance.now()) standing.failure = undefined;
      return result;
    } catch (error) {
      this.blame(peer, error);
      return undefined;
    }
  }

  private async ask(peer: Address, request: Request): Promise<readonly Uint8Array[]> {
    const startMs = performance.now();
    const bytes = await this.network.request(
      peer,
      SNAPSHOT_PROTOCOL,
      c.encode(requestCodec, request),
    );
    const { status, items } = c.decode(answerCodec, bytes);
    if (status !== 'ok') throw new PeerError(status);
    if (items.length === 0) throw new PeerError('lied', 'its answer is empty');
    this.standingOf(peer).bytesPerMs = bytes.length / (1 + performance.now() - startMs);
    return items;
  }

  private blame(peer: Address, error: unknown): void {
    const failure = failureOf(error);
    const standing = this.standingOf(peer);
    if (failure === 'lied' && standing.failure !== 'lied') {
      const reason = (error as Error).message;
      this.log.warn({ peer, reason }, 'a peer sent data that does not fit the checkpoint');
    }
    const restUntilMs = performance.now() + REST_MS[failure];
    if (restUntilMs < standing.restUntilMs) return;
    Object.assign(standing, { failure, restUntilMs, bytesPerMs: 0 });
  }

  private standingOf(peer: Address): Standing {
    return this.standings.remember(peer, () => {
      return { restUntilMs: 0, failure: undefined, bytesPerMs: Number.MAX_VALUE };
    });
  }
}

/** Throws what is no fault of the peer's, such as a full disk. */
function failureOf(error: unknown): Failure {
  if (error instanceof PeerError) return error.failure;
  if (error instanceof RequestError) return error.reason;
  if (error instanceof InvalidProofError || error instanceof c.DecodeError) return 'lied';
  throw error;
}
