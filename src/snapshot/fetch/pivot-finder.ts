import { setTimeout as sleep } from 'node:timers/promises';
import { SEAL_LAG } from '../../consensus/model/limits.js';
import { blsVerify } from '../../crypto/bls.js';
import * as c from '../../encoding/codec.js';
import type { Hash } from '../../encoding/hex.js';
import type { Checkpoint } from '../../light/checkpoint.js';
import { check } from '../../light/errors.js';
import { SealChain, type SealSource } from '../../light/seal-chain.js';
import { readSeal, type ReadSeal } from '../../light/seal.js';
import { trustRootAt } from '../../light/trust-root.js';
import type { SignedSeal } from '../../storage/records.js';
import { at } from '../../util/at.js';
import { offerCodec, PIECE_BYTES, type Offer, type Request } from '../protocol/messages.js';
import { pivotCodec } from '../protocol/pivot.js';
import { checkPivot, type CheckedPivot } from './check-pivot.js';
import { PeerError, type Ask } from './peers.js';

/** An idle network makes a block a second, so the seal that proves a pivot comes well within this. */
const SEAL_WAIT_MS = 10_000;
const SEAL_POLL_MS = 250;
/** A peer that sends a large pivot more slowly than this is only holding us up. */
const SLOWEST_BYTES_PER_MS = 256;
const DOWNLOAD_GRACE_MS = 10_000;

/** Gets a pivot from a peer, and proves it from the checkpoint. */
export class PivotFinder {
  /** The last seal of each epoch that was followed. */
  readonly handOvers = new Map<number, SignedSeal>();
  /** A peer offered a pivot, and no later block came to prove it. */
  sawHalt = false;
  private readonly seals: SealChain;

  constructor(
    private readonly checkpoint: Checkpoint,
    private readonly signal: AbortSignal,
  ) {
    this.seals = new SealChain(trustRootAt(checkpoint), {
      verifySignature: blsVerify,
      // The node has said so at its start.
      onStaleTrust: () => undefined,
      onHandOver: (seal) => this.handOvers.set(seal.epoch, seal),
    });
  }

  async find(ask: Ask, atLeast: number): Promise<CheckedPivot> {
    const offer = c.decode(offerCodec, at(await ask({ type: 'offer', atLeast }), 0));
    check(offer.number >= atLeast, 'it offers an older pivot than was asked for');
    const pivot = c.decode(pivotCodec, await this.download(ask, offer));
    return checkPivot(pivot, {
      genesisHash: this.checkpoint.genesisHash,
      hash: await this.hashOf(ask, offer.number),
      firstBlockOf: (epoch) => this.seals.epoch(epoch).firstBlock,
    });
  }

  private async download(ask: Ask, { number, bytes }: Offer): Promise<Uint8Array> {
    const startMs = performance.now();
    const parts: Uint8Array[] = [];
    for (let offset = 0; offset < bytes; offset += PIECE_BYTES) {
      if (performance.now() - startMs > DOWNLOAD_GRACE_MS + offset / SLOWEST_BYTES_PER_MS) {
        throw new PeerError('failed');
      }
      const part = at(await ask({ type: 'pivot', number, offset }), 0);
      check(part.length === Math.min(PIECE_BYTES, bytes - offset), 'its pivot is not as offered');
      parts.push(part);
    }
    return Buffer.concat(parts);
  }

  /** The checkpoint's own block needs no later seal, so a node can join a network that has halted. */
  private async hashOf(ask: Ask, number: number): Promise<Hash> {
    if (number === this.checkpoint.number) return this.checkpoint.hash;
    const source: SealSource = {
      seal: (wanted) => this.awaitSeal(ask, wanted),
      handOver: (epoch) => askSeal(ask, { type: 'handOver', epoch }),
    };
    return (await this.seals.verifiedSeal(number + SEAL_LAG, source)).anchor;
  }

  private async awaitSeal(ask: Ask, number: number): Promise<ReadSeal> {
    const deadlineMs = performance.now() + SEAL_WAIT_MS;
    while (performance.now() < deadlineMs) {
      try {
        return await askSeal(ask, { type: 'seal', number });
      } catch (error) {
        if (!(error instanceof PeerError && error.failure === 'later')) throw error;
      }
      await sleep(SEAL_POLL_MS, undefined, { signal: this.signal });
    }
    this.sawHalt = true;
    throw new PeerError('failed');
  }
}

async function askSeal(ask: Ask, request: Request): Promise<ReadSeal> {
  const [message, signature] = await ask(request);
  check(message !== undefined && signature !== undefined, 'its seal has no signature');
  return readSeal(message, signature);
}
