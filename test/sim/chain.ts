import assert from 'node:assert/strict';
import { ledgerChanges } from '../../src/consensus/epoch/ledger-parts.js';
import { applyDelivery, type Ledger } from '../../src/consensus/epoch/ledger.js';
import type { Registry } from '../../src/consensus/epoch/registry.js';
import { isSystemMessage } from '../../src/consensus/host/mempool.js';
import { deliveryTransactions } from '../../src/consensus/model/delivery.js';
import { SEAL_LAG } from '../../src/consensus/model/limits.js';
import { fullDeliveryCodec, type FullDelivery } from '../../src/consensus/model/seal.js';
import { keccakHex } from '../../src/crypto/hash.js';
import { encode } from '../../src/encoding/codec.js';
import { fromHex, type Address, type Hash } from '../../src/encoding/hex.js';
import type { Outcome } from '../../src/execution/outcome.js';
import { TransactionPool } from '../../src/pool/transaction-pool.js';

export const CHAIN_ID = 23737;
const BASE_FEE = 10n ** 9n;

/** Who sent a transaction, and with which nonce. */
export type Senders = ReadonlyMap<Hash, { sender: Address; nonce: number }>;

/**
 * A node's stored chain. The epoch ledger is the real one. In place of the EVM it keeps only
 * nonces, and gives back to the pool whatever comes out of turn.
 */
export class SimulatedChain {
  readonly blocks: { hash: Hash; full?: FullDelivery }[];
  readonly executed = new Set<Hash>();
  private readonly nonces = new Map<Address, number>();

  constructor(
    private readonly genesisHash: Hash,
    public ledger: Ledger,
    private readonly registry: Registry,
    private readonly senders: Senders,
  ) {
    this.blocks = [{ hash: genesisHash }];
  }

  get number(): number {
    return this.blocks.length - 1;
  }

  /** What a node starts from. */
  open() {
    const fees = { baseFee: BASE_FEE, minBaseFee: BASE_FEE };
    const options = { chainId: CHAIN_ID, chain: this, allowUnprotected: false, ...fees };
    const stored = { number: this.number, ledger: this.ledger, backlog: false };
    return { stored, ports: { ...this }, pool: new TransactionPool(options) };
  }

  async apply(full: FullDelivery): Promise<Outcome> {
    const { delivery, seal, bodies } = full;
    const { genesisHash, ledger: before } = this;
    const hashes = deliveryTransactions(delivery);
    assert.equal(delivery.number, this.number + 1, 'deliveries come in order');
    assert.equal(seal.anchor, this.hashOf(Math.max(0, delivery.number - SEAL_LAG)), 'the anchor');
    assert.deepEqual(
      bodies.map((body) => keccakHex(body)),
      hashes,
      'the bodies match their hashes',
    );

    const parentHash = this.hashOf(this.number);
    const systemMessages = bodies.filter(isSystemMessage);
    const input = { genesisHash, parentHash, sealed: full, systemMessages };
    this.ledger = await applyDelivery(before, input, this.registry);
    const hash = keccakHex(fromHex(parentHash), seal.signature);
    this.blocks.push({ hash, full });

    const changes = ledgerChanges(before, this.ledger);
    const block = { number: this.number, hash, nextBaseFee: BASE_FEE, backlog: false };
    return { ...block, ...this.run(hashes), ledgerChanges: changes };
  }

  hashOf = (number: number) => this.blocks[number].hash;
  sealedDelivery = (number: number) => this.blocks[number].full;
  encodedDelivery = (number: number) => encode(fullDeliveryCodec, this.blocks[number].full);

  account = (address: Address) => ({ nonce: BigInt(this.nonceOf(address)), balance: 10n ** 24n });
  isExecuted = (hash: Hash) => this.executed.has(hash);
  gasLimit = () => BigInt(this.ledger.epoch.config.gasLimit);

  private run(hashes: readonly Hash[]) {
    const result = { executed: [], dropped: [], released: [], debited: [] };
    const known = hashes.filter((hash) => this.senders.has(hash));
    for (const hash of known.sort(
      (a, b) => this.senders.get(a).nonce - this.senders.get(b).nonce,
    )) {
      const { sender, nonce } = this.senders.get(hash);
      if (nonce > this.nonceOf(sender)) result.released.push(hash);
      if (nonce !== this.nonceOf(sender)) continue;
      this.nonces.set(sender, nonce + 1);
      this.executed.add(hash);
      result.executed.push(hash);
      result.debited.push(sender);
    }
    return result;
  }

  private nonceOf(address: Address): number {
    return this.nonces.get(address) ?? 0;
  }
}
