import { keccak_256 } from '@noble/hashes/sha3.js';
import { SEAL_LAG } from '../consensus/model/limits.js';
import type { BlsBackend } from '../crypto/bls-backend.js';
import { portableBls } from '../crypto/bls-portable.js';
import { toHex, wordOf, type Address, type Hash } from '../encoding/hex.js';
import { provenAccount, type VerifiedAccount } from './account.js';
import { quantityOf, readBytes, readQuantity, type RpcRequest } from './answers.js';
import { check, UnavailableError } from './errors.js';
import { headerHash } from './header.js';
import { SealChain } from './seal-chain.js';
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
}

/** Checks what a node says against the genesis key, with one signature for each epoch since. */
export class LightClient {
  private readonly seals: SealChain;

  constructor(
    root: TrustRoot,
    private readonly request: RpcRequest,
    { verifySignature = portableBls.verify }: LightClientOptions = {},
  ) {
    this.seals = new SealChain(root, request, verifySignature);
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

  /** A block's own seal proves its time and randomness. The seal SEAL_LAG later proves its hash. */
  async verifyBlock(number: number): Promise<VerifiedBlock> {
    const block = await this.request('eth_getBlockByNumber', [quantityOf(number), false]);
    if (block === null) throw new UnavailableError(`the node has no block ${number} yet`);
    const { anchor: hash } = await this.seals.verifiedSeal(number + SEAL_LAG);
    const read = (name: string) => toHex(readBytes(block, name));
    check(
      headerHash(block) === hash && read('hash') === hash,
      `the node's block ${number} is not the one that was sealed`,
    );

    const seconds = Number(readQuantity(block, 'timestamp'));
    const randomness = read('mixHash');
    const seal = number === 0 ? undefined : await this.seals.verifiedSeal(number);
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
}
