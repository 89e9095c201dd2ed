import { keccak_256 } from '@noble/hashes/sha3.js';
import { SEAL_LAG } from '../consensus/model/limits.js';
import type { BlsBackend } from '../crypto/bls-backend.js';
import { portableBls } from '../crypto/bls-portable.js';
import { toHex, wordOf, type Address, type Hash } from '../encoding/hex.js';
import { provenAccount, type VerifiedAccount } from './account.js';
import { quantityOf, readBytes, readQuantity, type RpcRequest } from './answers.js';
import { check, UnavailableError } from './errors.js';
import { headerHash } from './header.js';
import { fetchSeal, rpcSeals } from './rpc-seals.js';
import { SealChain } from './seal-chain.js';
import type { ReadSeal } from './seal.js';
import type { TrustRoot } from './trust-root.js';

export interface VerifiedBlock {
  readonly number: number;
  readonly hash: Hash;
  readonly epoch: number;
  /** The consensus time. Block 0 has no seal, so its time is in whole seconds. */
  readonly timestampMs: number;
  /** What contracts read as `block.prevrandao`. */
  readonly randomness: Hash;
  readonly stateRoot: Hash;
  readonly transactionsRoot: Hash;
  readonly receiptsRoot: Hash;
}

export interface LightClientOptions {
  /** A faster BLS verifier, where there is one. */
  readonly verifySignature?: BlsBackend['verify'];
  /**
   * Called when a proof rests on trust that is older than the unbonding period. Throw from it to
   * refuse such proofs. By default, a client writes its first such warning to the console.
   */
  readonly onStaleTrust?: (warning: string) => void;
}

/** A block before the checkpoint costs one request for each block between the two. */
export const MAX_BLOCKS_BEFORE_CHECKPOINT = 8192;

/** Checks what a node says against a trusted key, with one signature for each epoch since. */
export class LightClient {
  private readonly seals: SealChain;
  private readonly verifySignature: BlsBackend['verify'];

  constructor(
    private readonly root: TrustRoot,
    private readonly request: RpcRequest,
    { verifySignature = portableBls.verify, onStaleTrust = warnOnce() }: LightClientOptions = {},
  ) {
    this.seals = new SealChain(root, { verifySignature, onStaleTrust });
    this.verifySignature = verifySignature;
  }

  /** The root with every hand-over verified so far. A client that starts from it skips those. */
  get trusted(): TrustRoot {
    return this.seals.trusted;
  }

  /** The node's newest block, by its own word. The newest that it can prove is SEAL_LAG before. */
  async claimedHead(): Promise<number> {
    const head = await this.request('eth_blockNumber', []);
    return Number(readQuantity({ head }, 'head'));
  }

  /**
   * A block's own seal proves its time and randomness. The seal SEAL_LAG later proves its hash. Up
   * to the checkpoint, the chain of parent hashes proves it instead, so no retired key is believed.
   */
  async verifyBlock(number: number): Promise<VerifiedBlock> {
    const block = await this.fetchBlock(number);
    const { checkpoint } = this.root;
    const covering = checkpoint && number <= checkpoint.number ? checkpoint : undefined;
    const hash = covering
      ? await this.ancestorHash(covering, number)
      : (await this.verifiedSeal(number + SEAL_LAG)).anchor;
    const read = (name: string) => toHex(readBytes(block, name));
    check(
      headerHash(block) === hash && read('hash') === hash,
      `the node's block ${number} is not the one that was sealed`,
    );

    const seconds = Number(readQuantity(block, 'timestamp'));
    const randomness = read('mixHash');
    const seal =
      number === 0
        ? undefined
        : await (covering ? this.pastSeal(number) : this.verifiedSeal(number));
    if (seal !== undefined) {
      check(
        randomness === toHex(keccak_256(seal.signature)) &&
          seconds === Math.floor(seal.timestampMs / 1000),
        `the randomness or the time of block ${number} is not its seal's`,
      );
    }
    return {
      number,
      hash,
      epoch: seal?.epoch ?? 0,
      timestampMs: seal?.timestampMs ?? seconds * 1000,
      randomness,
      stateRoot: read('stateRoot'),
      transactionsRoot: read('transactionsRoot'),
      receiptsRoot: read('receiptsRoot'),
    };
  }

  /** An account, and these slots of its storage, after a block that `verifyBlock` returned. */
  async verifyAccount(
    block: VerifiedBlock,
    address: Address,
    slots: readonly bigint[] = [],
  ): Promise<VerifiedAccount> {
    const params = [address, slots.map(wordOf), quantityOf(block.number)];
    const answer = await this.request('eth_getProof', params);
    return provenAccount(block.stateRoot, address, slots, answer);
  }

  private async fetchBlock(number: number): Promise<unknown> {
    const block = await this.request('eth_getBlockByNumber', [quantityOf(number), false]);
    if (block === null) throw new UnavailableError(`the node has no block ${number} yet`);
    return block;
  }

  private verifiedSeal(number: number): Promise<ReadSeal> {
    return this.seals.verifiedSeal(number, rpcSeals(this.request));
  }

  private async ancestorHash(of: { number: number; hash: Hash }, number: number): Promise<Hash> {
    if (number === 0 && this.root.genesisHash) return this.root.genesisHash;
    if (of.number - number > MAX_BLOCKS_BEFORE_CHECKPOINT) {
      throw new UnavailableError(
        `block ${number} is more than ${MAX_BLOCKS_BEFORE_CHECKPOINT} blocks before the ` +
          `checkpoint at block ${of.number}; use a checkpoint that is closer to it`,
      );
    }
    let { hash } = of;
    for (let child = of.number; child > number; child--) {
      const block = await this.fetchBlock(child);
      check(
        headerHash(block) === hash,
        `the node's block ${child} is not on the checkpoint's chain`,
      );
      hash = toHex(readBytes(block, 'parentHash'));
    }
    return hash;
  }

  /**
   * The caller holds the signature to a proven header. Any key will then do, because to find another
   * key and message that fit a given signature is to solve a discrete logarithm.
   */
  private async pastSeal(number: number): Promise<ReadSeal> {
    const seal = await fetchSeal(this.request, number);
    check(
      this.verifySignature(seal.claimedKey(), seal.message, seal.signature),
      `the seal of block ${number} is not the message that was signed`,
    );
    return seal;
  }
}

function warnOnce(): (warning: string) => void {
  let hasWarned = false;
  return (warning) => {
    // A bare JavaScript engine has no console.
    if (!hasWarned && typeof console === 'object') console.warn(`dexon/light: ${warning}`);
    hasWarned = true;
  };
}
