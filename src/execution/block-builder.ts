import { setImmediate } from 'node:timers/promises';
import type { Rules } from '../consensus/model/rules.js';
import { keccakHex } from '../crypto/hash.js';
import type { Address, Hash } from '../encoding/hex.js';
import { EMPTY_ACCOUNT, type Account } from '../storage/account.js';
import { encodeHeader, type HeaderFields } from '../storage/header.js';
import { BLOOM_BYTES, bloomOf, encodeReceipt, mergeBloom } from '../storage/receipt.js';
import type { Location, ReceiptRecord } from '../storage/records.js';
import { listRoot } from '../storage/trie/update.js';
import { reservedKeyFault, reservedSenderFault } from '../transaction/authorities.js';
import type { CheckedTransaction } from '../transaction/transaction.js';
import { BlockRunner } from './block-runner.js';
import type { Candidate, Filling } from './carry-over.js';
import type { BlockContext, Machine } from './evm/machine.js';

/** A long block pauses this often, so that the thread can report the blocks before it as stored. */
const GAS_BETWEEN_PAUSES = 4_000_000;

/** Collects a block's transactions and receipts, and makes its header. */
export class BlockBuilder implements Filling {
  readonly runner: BlockRunner;
  readonly receipts: (ReceiptRecord & { readonly hash: Hash })[] = [];
  gasUsed = 0;
  private readonly rawTransactions: Uint8Array[] = [];
  private readonly encodedReceipts: Uint8Array[] = [];
  private readonly bloom = new Uint8Array(BLOOM_BYTES);
  private gasAtPause = 0;

  constructor(
    machine: Machine,
    private readonly rules: Rules,
    private readonly context: BlockContext,
    readonly timeMs: number,
    readonly minBaseFee: bigint,
  ) {
    this.runner = new BlockRunner(machine, context);
  }

  get baseFee(): bigint {
    return this.context.baseFeePerGas;
  }

  get gasLimit(): number {
    return this.context.gasLimit;
  }

  gasLeft(): number {
    return this.gasLimit - this.gasUsed;
  }

  account(address: Address): Account {
    return this.runner.machine.state.account(address) ?? EMPTY_ACCOUNT;
  }

  forbids(transaction: CheckedTransaction): string | undefined {
    return this.rules.callbacks ? reservedSenderFault(transaction) : undefined;
  }

  /** Authorities are recovered only now, or a transaction that never runs would have that done for free. */
  async execute({ transaction, body }: Candidate): Promise<string | undefined> {
    const fault = this.rules.callbacks ? reservedKeyFault(transaction) : undefined;
    return fault ?? this.include(transaction, body);
  }

  /** Runs the transaction and adds it to the block, or says why it is not valid. */
  async include(transaction: CheckedTransaction, body: Location): Promise<string | undefined> {
    const result = await this.runner.run(transaction);
    if ('reason' in result) return result.reason;
    const { succeeded, gasUsed, logs } = result;
    const { hash, sender, raw } = transaction;
    this.gasUsed += gasUsed;
    this.receipts.push({ hash, body, sender, succeeded, gasUsed, logs });
    this.rawTransactions.push(raw);
    const bloom = logs.length > 0 ? bloomOf(logs) : undefined;
    if (bloom) mergeBloom(this.bloom, bloom);
    const cumulativeGasUsed = this.gasUsed;
    this.encodedReceipts.push(encodeReceipt({ raw, succeeded, cumulativeGasUsed, logs }, bloom));
    if (this.gasUsed - this.gasAtPause >= GAS_BETWEEN_PAUSES) {
      this.gasAtPause = this.gasUsed;
      await setImmediate();
    }
    return undefined;
  }

  header(
    rest: Pick<HeaderFields, 'parentHash' | 'stateRoot' | 'extraData'>,
  ): HeaderFields & { hash: Hash } {
    const fields: HeaderFields = {
      ...this.context,
      ...rest,
      transactionsRoot: listRoot(this.rawTransactions),
      receiptsRoot: listRoot(this.encodedReceipts),
      logsBloom: this.bloom,
      gasUsed: this.gasUsed,
    };
    return { ...fields, hash: keccakHex(encodeHeader(fields)) };
  }
}
