/** Seals, each checked under its epoch's key, which the last seal of the epoch before names. */
import type { BlsBackend } from '../crypto/bls-backend.js';
import { fromHex } from '../encoding/hex.js';
import { at } from '../util/at.js';
import { check } from './errors.js';
import type { ReadSeal } from './seal.js';
import type { TrustedEpoch, TrustRoot } from './trust-root.js';
import { staleTrustWarning } from './unbonding.js';

/** Where seals come from. Nothing that it says is believed. */
export interface SealSource {
  seal(number: number): Promise<ReadSeal>;
  /** The last seal of an epoch. */
  handOver(epoch: number): Promise<ReadSeal>;
}

export interface SealChainOptions {
  readonly verifySignature: BlsBackend['verify'];
  /** A seal was accepted under a key that no stake may back any more. */
  readonly onStaleTrust: (warning: string) => void;
  readonly onHandOver?: (seal: ReadSeal) => void;
}

export class SealChain {
  private root: TrustRoot;
  private readonly firstEpoch: number;
  private readonly epochs: TrustedEpoch[];

  constructor(
    root: TrustRoot,
    private readonly options: SealChainOptions,
  ) {
    this.root = root;
    this.firstEpoch = root.checkpoint?.epoch ?? 0;
    this.epochs = [...root.epochs];
  }

  get trusted(): TrustRoot {
    return { ...this.root, epochs: [...this.epochs] };
  }

  /** Of an epoch that a verified seal belongs to, or of one before it. */
  epoch(number: number): TrustedEpoch {
    return at(this.epochs, number - this.firstEpoch);
  }

  async verifiedSeal(number: number, source: SealSource): Promise<ReadSeal> {
    const seal = await source.seal(number);
    check(seal.number === number, `the node gave block ${seal.number}'s seal for block ${number}`);
    check(
      seal.epoch >= this.firstEpoch,
      `the seal of block ${number} is of epoch ${seal.epoch}, which ended before the checkpoint`,
    );
    for (let last; (last = this.firstEpoch + this.epochs.length - 1) < seal.epoch;) {
      this.followHandOver(last, await source.handOver(last));
    }
    this.verify(seal);
    return seal;
  }

  /** The node only says where to look: the seal found there proves that it is the last. */
  private followHandOver(epoch: number, seal: ReadSeal): void {
    const { number, nextKey } = seal;
    check(
      seal.epoch === epoch && nextKey !== undefined,
      `block ${number} is not the last of epoch ${epoch}, as the node says`,
    );
    this.verify(seal);
    const next = { ...this.epoch(epoch), firstBlock: number + 1, groupKey: nextKey };
    this.epochs[epoch + 1 - this.firstEpoch] ??= next;
    this.options.onHandOver?.(seal);
  }

  private verify(seal: ReadSeal): void {
    const { genesisHash, epoch, number, message, signature } = seal;
    check(
      genesisHash === (this.root.genesisHash ?? genesisHash),
      `the seal of block ${number} is of another network than the ${this.root.checkpoint ? 'checkpoint' : 'genesis file'}`,
    );
    const { firstBlock, groupKey } = this.epoch(epoch);
    const end = this.epochs[epoch + 1 - this.firstEpoch]?.firstBlock ?? Infinity;
    check(number >= firstBlock && number < end, `block ${number} is not of epoch ${epoch}`);
    check(
      this.options.verifySignature(fromHex(groupKey), message, signature),
      `the seal of block ${number} is not signed by the key of epoch ${epoch}`,
    );
    this.root = { ...this.root, genesisHash };
    this.renewTrust(seal);
  }

  /** Only a key that stake still backs can renew trust, or old keys could vouch for themselves. */
  private renewTrust({ epoch, timestampMs }: ReadSeal): void {
    const trusted = this.epoch(epoch);
    const { unbondingMs } = this.root;
    if (trusted.seenMs === undefined || unbondingMs === undefined) return;
    const nowMs = Date.now();
    const warning = staleTrustWarning(
      `the key of epoch ${epoch}`,
      nowMs - trusted.seenMs,
      unbondingMs,
    );
    if (warning) {
      this.options.onStaleTrust(warning);
      return;
    }
    const seenMs = Math.max(trusted.seenMs, Math.min(timestampMs, nowMs));
    this.epochs[epoch - this.firstEpoch] = { ...trusted, seenMs };
  }
}
