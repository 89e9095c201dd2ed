/** Seals, each checked under its epoch's key, which the last seal of the epoch before names. */
import { KIND, STATEMENT_BYTES } from '../consensus/model/statement.js';
import { BLS_PUBLIC_KEY_BYTES, type BlsBackend } from '../crypto/bls-backend.js';
import { fromHex, toHex, type Hash, type Hex } from '../encoding/hex.js';
import { at } from '../util/at.js';
import { fieldOf, quantityOf, readBytes, readQuantity, type RpcRequest } from './answers.js';
import { check, UnavailableError } from './errors.js';
import type { TrustedEpoch, TrustRoot } from './trust-root.js';

/** The layout is given in consensus/statement.ts and consensus/seal/seal.ts. */
const OFFSET = { kind: 32, epoch: 33, number: 45, time: STATEMENT_BYTES, anchor: 97, nextKey: 129 };

export interface ReadSeal {
  readonly message: Uint8Array;
  readonly signature: Uint8Array;
  readonly genesisHash: Hash;
  readonly epoch: number;
  readonly number: number;
  readonly timestampMs: number;
  readonly anchor: Hash;
  readonly nextKey: Hex | undefined;
}

function readSeal(answer: unknown): ReadSeal {
  const message = readBytes(answer, 'message');
  const isLast = message.length === OFFSET.nextKey + BLS_PUBLIC_KEY_BYTES;
  // The CRS set's key signs other things too.
  const isSeal =
    (isLast || message.length === OFFSET.nextKey) && message[OFFSET.kind] === KIND.seal;
  check(isSeal, "the node's seal message is no seal message");
  const view = new DataView(message.buffer, message.byteOffset);
  return {
    message,
    signature: readBytes(answer, 'signature'),
    genesisHash: toHex(message.subarray(0, OFFSET.kind)),
    epoch: Number(view.getBigUint64(OFFSET.epoch)),
    number: Number(view.getBigUint64(OFFSET.number)),
    timestampMs: Number(view.getBigUint64(OFFSET.time)),
    anchor: toHex(message.subarray(OFFSET.anchor, OFFSET.nextKey)),
    nextKey: isLast ? toHex(message.subarray(OFFSET.nextKey)) : undefined,
  };
}

export class SealChain {
  private genesisHash: Hash | undefined;
  private readonly epochs: TrustedEpoch[];

  constructor(
    root: TrustRoot,
    private readonly request: RpcRequest,
    private readonly verifySignature: BlsBackend['verify'],
  ) {
    this.genesisHash = root.genesisHash;
    this.epochs = [...root.epochs];
  }

  get trusted(): TrustRoot {
    return { genesisHash: this.genesisHash, epochs: [...this.epochs] };
  }

  async verifiedSeal(number: number): Promise<ReadSeal> {
    const seal = await this.fetchSeal(number);
    while (this.epochs.length <= seal.epoch) await this.followHandOver(this.epochs.length - 1);
    this.verify(seal);
    return seal;
  }

  private async fetchSeal(number: number): Promise<ReadSeal> {
    const delivery = await this.request('dexon_getDelivery', [quantityOf(number)]);
    if (delivery === null) throw new UnavailableError(`the node has no block ${number} yet`);
    const seal = readSeal(fieldOf(delivery, 'seal'));
    check(seal.number === number, `the node gave block ${seal.number}'s seal for block ${number}`);
    return seal;
  }

  /** The node only says where to look: the seal found there proves that it is the last. */
  private async followHandOver(epoch: number): Promise<void> {
    const answer = await this.request('dexon_getEpoch', [quantityOf(epoch)]);
    const seal = await this.fetchSeal(Number(readQuantity(answer, 'lastBlock')));
    const { number, nextKey } = seal;
    check(
      seal.epoch === epoch && nextKey !== undefined,
      `block ${number} is not the last of epoch ${epoch}, as the node says`,
    );
    this.verify(seal);
    this.epochs[epoch + 1] ??= { firstBlock: number + 1, groupKey: nextKey };
  }

  private verify({ genesisHash, epoch, number, message, signature }: ReadSeal): void {
    check(
      genesisHash === (this.genesisHash ?? genesisHash),
      `the seal of block ${number} is of another network than the genesis file`,
    );
    const { firstBlock, groupKey } = at(this.epochs, epoch);
    const end = this.epochs[epoch + 1]?.firstBlock ?? Infinity;
    check(number >= firstBlock && number < end, `block ${number} is not of epoch ${epoch}`);
    check(
      this.verifySignature(fromHex(groupKey), message, signature),
      `the seal of block ${number} is not signed by the key of epoch ${epoch}`,
    );
    this.genesisHash = genesisHash;
  }
}
