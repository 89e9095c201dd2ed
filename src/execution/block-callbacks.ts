/**
 * One block's randomness callbacks. Each is an ordinary transaction, so whatever is not ordinary
 * happens before the block's first transaction or after its last, and a trace can replay them all.
 */
import type { Address } from '../encoding/hex.js';
import { EMPTY_CODE_HASH } from '../storage/account.js';
import type { Location } from '../storage/records.js';
import { NO_BYTES } from '../storage/state-reader.js';
import { RANDOMNESS_ADDRESS } from '../system/addresses.js';
import type { Callback, CallbackQueue } from '../system/callback-queue.js';
import { CALLBACK_SENDER } from '../transaction/callback-sender.js';
import type { BlockBuilder } from './block-builder.js';
import { callbackTransaction } from './callback-transaction.js';
import { firstReady, type Candidate } from './carry-over.js';

export class BlockCallbacks {
  /** The transactions that ran, as they are stored. */
  readonly bodies: Uint8Array[] = [];
  private readonly finished: { callback: Callback; burnt: bigint }[] = [];
  /** Callbacks share half of the block. */
  private readonly budget: number;
  private due = 0;
  private advanced = 0n;
  private tookRoom = false;

  constructor(
    private readonly block: BlockBuilder,
    private readonly queue: CallbackQueue,
    private readonly chainId: number,
  ) {
    this.budget = Math.floor(block.gasLimit / 2);
  }

  /** Whether any wait for a later block. Meaningful after `settle`. */
  get areWaiting(): boolean {
    return this.queue.length > 0;
  }

  /** Before the block's transactions: mints to their sender the most that callbacks can burn. */
  prepare(): void {
    const { block, queue } = this;
    // Under version 1 anyone could give the sender code, and through it call back at will.
    if (block.account(CALLBACK_SENDER).codeHash !== EMPTY_CODE_HASH) {
      block.runner.machine.state.setCode(CALLBACK_SENDER, NO_BYTES);
    }
    this.due = queue.isPaused ? 0 : queue.length;
    if (this.due === 0) return;
    this.advanced = BigInt(this.budget) * block.baseFee;
    this.adjust(CALLBACK_SENDER, this.advanced);
  }

  /** `firstBody` is the place after the delivery's last body. `carriedOver` runs next. */
  async run(firstBody: Location, carriedOver: readonly Candidate[]): Promise<void> {
    const { block, chainId, bodies } = this;
    for (let index = 0, spent = 0; index < this.due; index++) {
      const callback = this.queue.at(index);
      if (spent + callback.gasLimit > this.budget) break;
      const { nonce } = block.account(CALLBACK_SENDER);
      const transaction = callbackTransaction(callback, { chainId, nonce, baseFee: block.baseFee });
      const before = block.gasUsed;
      await block.include(transaction, { ...firstBody, index: firstBody.index + bodies.length });
      const gasUsed = block.gasUsed - before;
      // Should the requester's code make the EVM refuse it, it fails alone, and its work counts.
      if (gasUsed > 0) bodies.push(transaction.raw);
      spent += gasUsed > 0 ? gasUsed : callback.gasLimit;
      this.finished.push({ callback, burnt: BigInt(gasUsed) * block.baseFee });
    }
    const next = bodies.length > 0 ? firstReady(block, carriedOver) : undefined;
    this.tookRoom = next !== undefined && next.transaction.gasLimit > block.gasLeft();
  }

  /** After the block's transactions: charges the requesters, and takes the advance back. */
  settle(nextBaseFee: bigint): void {
    const { queue } = this;
    let unspent = this.advanced;
    for (const { callback, burnt } of this.finished) {
      // If the base fee has outgrown what was prepaid, the rest was minted and burned.
      const charge = burnt < callback.prepaid ? burnt : callback.prepaid;
      this.adjust(RANDOMNESS_ADDRESS, -charge);
      queue.addCredit(callback.requester, callback.prepaid - charge);
      queue.removeOldest();
      unspent -= burnt;
    }
    if (unspent > 0n) this.adjust(CALLBACK_SENDER, -unspent);
    if (this.tookRoom) queue.pauseNextBlock();
    queue.setNextBaseFee(nextBaseFee);
  }

  private adjust(address: Address, amount: bigint): void {
    const { nonce, balance } = this.block.account(address);
    this.block.runner.machine.state.setFunds(address, nonce, balance + amount);
  }
}
