/** Delivery in, Ethereum block out. docs/design/execution.md gives the rules. */
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { ledgerChanges } from '../consensus/epoch/ledger-parts.js';
import { applyDelivery, type Ledger } from '../consensus/epoch/ledger.js';
import { deliveryTimeMs } from '../consensus/model/delivery.js';
import { SEAL_LAG } from '../consensus/model/limits.js';
import { rulesOf, type Rules } from '../consensus/model/rules.js';
import { randomnessOf } from '../consensus/model/seal.js';
import { keccak256, keccakHex } from '../crypto/hash.js';
import { ZERO_HASH, type Hash } from '../encoding/hex.js';
import type { ChainStore } from '../storage/chain-store.js';
import { ChainWriter } from '../storage/chain-writer.js';
import type { Header } from '../storage/header.js';
import type { Queued } from '../storage/records.js';
import { STAKING_ADDRESS } from '../system/addresses.js';
import { beginBlock } from '../system/begin-block.js';
import { CallbackQueue } from '../system/callback-queue.js';
import { createRegistry } from '../system/registry.js';
import { upgradeContracts, type UpgradeFacts } from '../system/upgrade.js';
import { decodeTransaction } from '../transaction/decode.js';
import { UserError } from '../util/user-error.js';
import { nextBaseFee } from './base-fee.js';
import { BlockBuilder } from './block-builder.js';
import { BlockCallbacks } from './block-callbacks.js';
import type { BlockRunner } from './block-runner.js';
import { encodeQueue, fillBlock, isReady, type Candidate } from './carry-over.js';
import { decodeDelivery } from './decode-delivery.js';
import { Machine } from './evm/machine.js';
import { createFork } from './evm/fork.js';
import { LedgerDigest } from './ledger-digest.js';
import type { ExecutionJob, Outcome } from './outcome.js';
import { rulesAt } from './rules-at.js';
import { inSealOrder } from './seal-order.js';
import { FlatState } from './state/flat-state.js';
import { Overlay } from './state/overlay.js';
import { recordParentHash, systemEvmOf } from './system-calls.js';

/** How far execution may run ahead of the disk. */
const MAX_UNSTORED_BLOCKS = 256;
const MAX_UNSTORED_GAS = 200_000_000;

/**
 * How full a block must be for proposals to pause behind it. Such a block raises the base fee by
 * 9%, so a pause costs ever more. Gas that is only declared, and not used, never causes one.
 */
const CONGESTED_FULLNESS = 7 / 8;

export class Executor {
  private readonly writer: ChainWriter;
  private readonly state: FlatState;
  private readonly minBaseFee: bigint;
  private readonly ledgerDigest: LedgerDigest;
  private parent: Header;
  /** Those of the parent block, like the machine's. */
  private rules: Rules;
  private machine: Machine;
  private ledger: Ledger;
  private queue: readonly Candidate[];
  private queueDigest: Uint8Array;
  /** Settles when the last job given has been built, and rejects for good once one has failed. */
  private turn: Promise<unknown> = Promise.resolve();

  /** `historyMs` is how long past states are kept: Infinity in an archive. */
  constructor(
    private readonly store: ChainStore,
    historyMs: number,
    historyBlocks?: number,
  ) {
    this.parent = store.head();
    this.minBaseFee = (store.header(0) ?? this.parent).baseFeePerGas;
    this.writer = new ChainWriter(store.db, historyMs, historyBlocks);
    const root = { id: this.parent.stateId, hash: this.parent.stateRoot };
    this.state = new FlatState(this.writer.state, root);
    this.rules = rulesAt(store, this.parent.number);
    this.machine = this.createMachine(this.rules);
    this.ledger = store.ledger();
    this.ledgerDigest = new LedgerDigest(store.ledgerParts());
    this.queue = store.queue().map((entry) => this.candidateOf(entry, store.body(entry.body)));
    this.queueDigest = keccak256(encodeQueue(this.queue));
  }

  /** Jobs come in order, and need not wait for each other. Resolves once the block is on disk. */
  async execute(job: ExecutionJob): Promise<Outcome> {
    const built = this.turn.then(async () => {
      await this.keepPaceWithDisk();
      return this.build(job);
    });
    this.turn = built;
    const { outcome, stored } = await built;
    await stored;
    return outcome;
  }

  /** Resolves when every job given so far is stored, or has failed. */
  async settled(): Promise<void> {
    await Promise.allSettled([this.turn]);
    await this.writer.settled();
  }

  private async keepPaceWithDisk(): Promise<void> {
    const blocks = this.writer.unstoredBlocks;
    if (blocks.length === 0) return;
    const gas = blocks.reduce((sum, { header }) => sum + header.gasUsed, 0);
    const isFarAhead = blocks.length >= MAX_UNSTORED_BLOCKS || gas >= MAX_UNSTORED_GAS;
    // Only a turn of the event loop lets a finished write be seen.
    await (isFarAhead ? this.writer.settled() : setImmediate());
  }

  private async build(job: ExecutionJob): Promise<{ outcome: Outcome; stored: Promise<void> }> {
    const { parent } = this;
    const { number } = job.delivery;
    assert.equal(number, parent.number + 1, 'deliveries are executed in order');
    this.checkAnchor(job);
    const rules = rulesOf(this.ledger.epoch);
    if (rules !== this.rules) this.machine = this.createMachine(rules);
    const { machine } = this;
    const timestampMs = deliveryTimeMs(job.delivery);
    const context = {
      number,
      timestamp: Math.floor(timestampMs / 1000),
      coinbase: STAKING_ADDRESS,
      gasLimit: this.ledger.epoch.config.gasLimit,
      baseFeePerGas: parent.nextBaseFee,
      mixHash: randomnessOf(job.seal),
    };
    const builder = new BlockBuilder(machine, rules, context, timestampMs, this.minBaseFee);
    const { systemMessages, candidates, refused } = decodeDelivery(job, this.store.chainId);

    const ledger = await this.runProtocol(builder.runner, rules, job, systemMessages);
    const changes = ledgerChanges(this.ledger, ledger);
    const isRenamed = this.ledgerDigest.update(changes);
    const callbacks = rules.callbacks ? this.callbacksOf(builder) : undefined;
    callbacks?.prepare();
    const prelude = machine.state.changes();

    await callbacks?.run({ number, index: job.bodies.length }, this.queue);
    const arrivals = rules.order === 'seal' ? inSealOrder(candidates, job.seal) : candidates;
    const filled = await fillBlock(builder, this.queue, arrivals);
    const { gasUsed } = builder;
    const baseFee = nextBaseFee({ ...context, gasUsed }, this.minBaseFee);
    callbacks?.settle(baseFee);
    const encodedQueue = this.replaceQueue(filled.queue, number);
    // A repeat of an executed transaction is no loss to anyone, so it is not reported.
    const dropped = [...refused, ...this.withoutExecuted(filled.dropped)];

    const debited = this.state.absorb(machine.state);
    const fields = builder.header({
      parentHash: parent.hash,
      stateRoot: this.state.root.hash,
      extraData: keccakHex(this.queueDigest, this.ledgerDigest.digest()),
    });
    const header: Header = {
      ...fields,
      timestampMs,
      epoch: job.delivery.epoch,
      transactionCount: builder.receipts.length,
      nextBaseFee: baseFee,
      stateId: this.state.root.id,
    };
    const stored = this.writer.commit({
      header,
      origin: job,
      callbacks: callbacks?.bodies,
      receipts: builder.receipts,
      dropped,
      prelude,
      encodedQueue,
      ledgerChanges: changes,
      ledgerNames: isRenamed ? this.ledgerDigest.names : undefined,
      nextEpoch: ledger.epoch.number === header.epoch ? undefined : ledger.epoch,
    });
    this.parent = header;
    this.rules = rules;
    this.ledger = ledger;

    const lacksRoom = this.queue.some(({ transaction, sender }) =>
      isReady(transaction, builder.account(sender), baseFee),
    );
    const outcome: Outcome = {
      number,
      hash: header.hash,
      nextBaseFee: header.nextBaseFee,
      executed: builder.receipts.map(({ hash }) => hash),
      dropped,
      released: filled.released,
      debited,
      backlog: lacksRoom || (callbacks?.areWaiting ?? false),
      congested: lacksRoom && gasUsed >= CONGESTED_FULLNESS * context.gasLimit,
      ledgerChanges: changes,
    };
    return { outcome, stored };
  }

  private createMachine({ evm }: Rules): Machine {
    const fork = createFork(this.store.chainId, evm);
    return new Machine(fork, new Overlay(this.state), (number) => this.hashOf(number));
  }

  private callbacksOf(builder: BlockBuilder): BlockCallbacks {
    const { genesisHash, chainId } = this.store;
    const queue = new CallbackQueue(systemEvmOf(builder.runner, genesisHash));
    return new BlockCallbacks(builder, queue, chainId);
  }

  private checkAnchor({ delivery, seal }: ExecutionJob): void {
    const number = Math.max(0, delivery.number - SEAL_LAG);
    const own = this.hashOf(number);
    if (own === seal.anchor) return;
    throw new UserError(
      `This node computed ${own} for block ${number}, but the network sealed ${seal.anchor}. ` +
        'It stops rather than serve a wrong chain: upgrade dexon, delete the chain folder and sync again.',
    );
  }

  /** All that happens in a block before its transactions. */
  private async runProtocol(
    runner: BlockRunner,
    rules: Rules,
    { delivery, seal }: ExecutionJob,
    systemMessages: readonly Uint8Array[],
  ): Promise<Ledger> {
    const { genesisHash } = this.store;
    const evm = systemEvmOf(runner, genesisHash);
    if (rules !== this.rules) await upgradeContracts(evm, this.rules, rules, this.upgradeFacts());
    recordParentHash(this.machine.state, this.parent);
    beginBlock(evm);
    const sealed = { delivery, seal };
    const input = { genesisHash, parentHash: this.parent.hash, sealed, systemMessages };
    return applyDelivery(this.ledger, input, createRegistry(evm, rules));
  }

  private upgradeFacts(): UpgradeFacts {
    const first = this.store.epoch(0);
    assert(first, 'every store holds the genesis epoch');
    const { participation } = this.ledger.past;
    return { genesisEpochMs: first.epoch.config.epochMs, participation };
  }

  /** Returns the queue's record if it changed. */
  private replaceQueue(queue: readonly Candidate[], number: number): Uint8Array | undefined {
    const before = this.queue;
    if (queue.length === before.length && queue.every((each, i) => each === before[i])) return;
    // A newcomer gets bytes of its own, since a view would keep its whole delivery alive.
    this.queue = queue.map((entry) =>
      entry.body.number === number
        ? this.candidateOf(entry, new Uint8Array(entry.transaction.raw))
        : entry,
    );
    const encoded = encodeQueue(this.queue);
    this.queueDigest = keccak256(encoded);
    return encoded;
  }

  private candidateOf(entry: Queued, raw: Uint8Array): Candidate {
    return { ...entry, transaction: decodeTransaction(raw, this.store.chainId, entry.sender) };
  }

  private withoutExecuted(drops: Outcome['dropped']): Outcome['dropped'] {
    if (drops.length === 0) return drops;
    const receipts = this.writer.unstoredBlocks.flatMap((block) => block.receipts);
    const unstored = new Set(receipts.map(({ hash }) => hash));
    return drops.filter(({ hash }) => !unstored.has(hash) && !this.store.locate(hash));
  }

  private hashOf(number: number): Hash {
    const unstored = this.writer.unstoredBlocks.findLast(({ header }) => header.number === number);
    return unstored?.header.hash ?? this.store.hashOf(number) ?? ZERO_HASH;
  }
}
