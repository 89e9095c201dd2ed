/** go-ethereum's `prestateTracer`: the state that a transaction used, or what it changed there. */
import type { InterpreterStep, Message } from '@ethereumjs/evm';
import { generateAddress2 } from '@ethereumjs/util';
import { fromHex, toHex, type Address, type Hash } from '../../encoding/hex.js';
import { uintOf } from '../../encoding/rlp-writer.js';
import { delegateOf } from '../../execution/evm/delegation.js';
import type { Overlay } from '../../execution/state/overlay.js';
import { EMPTY_ACCOUNT, EMPTY_CODE_HASH, isEmpty, type Account } from '../../storage/account.js';
import { authoritiesOf } from '../../transaction/authorities.js';
import type { CheckedTransaction } from '../../transaction/transaction.js';
import { padded, quantity } from '../format/quantity.js';
import { createdAddress } from '../format/receipt.js';
import type { TracerConfig } from '../params/trace-options.js';
import { responseTooLarge } from '../protocol/errors.js';
import { MAX_RESPONSE_BYTES } from '../protocol/limits.js';
import { CALLS } from './call-tracer.js';
import { memoryAt, peek, type Tracer } from './tracer.js';

/** The opcodes that have an account on top of the stack. */
const NAMES_ACCOUNT = new Set([
  'BALANCE',
  'EXTCODESIZE',
  'EXTCODECOPY',
  'EXTCODEHASH',
  'SELFDESTRUCT',
]);
/** About what an account or a slot takes as JSON, beside code. */
const ITEM_BYTES = 150;

type Slots = readonly (readonly [Hash, bigint])[];
type States = Record<Address, object>;

/** As it was before the transaction. */
interface Seen {
  readonly account: Account;
  readonly slots: Map<Hash, bigint>;
}

/** Nothing changes an account or a slot without naming it first, which is when it is read here. */
export class PrestateTracer implements Tracer {
  readonly #seen = new Map<Address, Seen>();
  #bytes = 0;

  constructor(
    private readonly config: TracerConfig,
    private readonly state: Overlay,
    transaction: CheckedTransaction,
    coinbase: Address,
  ) {
    const { sender, to, nonce } = transaction;
    const authorities = authoritiesOf(transaction).map(({ address }) => address);
    for (const address of [sender, coinbase, ...authorities]) this.#see(address);
    this.#seeCallee(to ?? createdAddress(sender, nonce));
  }

  /** The transaction's own authorizations may have given its recipient another delegate. */
  enter({ to, depth }: Message): void {
    if (to && depth === 0) this.#seeCallee(to.toString());
  }

  step(step: InterpreterStep): void {
    const { name, dynamicFee = 0n } = step.opcode;
    if (dynamicFee > step.gasLeft) return;
    const own = step.address.toString();
    if (name === 'SLOAD' || name === 'SSTORE') this.#seeSlot(own, padded(peek(step, 0), 32));
    else if (NAMES_ACCOUNT.has(name)) this.#see(padded(peek(step, 0), 20));
    else if (CALLS.has(name)) this.#seeCallee(padded(peek(step, 1), 20));
    else if (name === 'CREATE') this.#see(createdAddress(own, this.#accountOf(own).nonce));
    else if (name === 'CREATE2') {
      const salt = fromHex(padded(peek(step, 3), 32));
      this.#see(toHex(generateAddress2(step.address.bytes, salt, memoryAt(step, 1))));
    }
  }

  exit(): void {
    // What was seen stays seen, whether or not the frame failed.
  }

  finish(): object {
    if (this.config.diffMode) return this.#differences();
    const pre: States = {};
    for (const [address, { account, slots }] of this.#seen) {
      const isShown = this.config.includeEmpty || !isEmpty(account);
      if (isShown) pre[address] = this.#format(account, [...slots]);
    }
    return pre;
  }

  /** `pre` has each changed account, and `post` its changed fields. Neither lists a slot of zero. */
  #differences(): { pre: States; post: States } {
    const [pre, post]: [States, States] = [{}, {}];
    const filled = (slots: Slots): Slots => slots.filter(([, value]) => value !== 0n);
    for (const [address, { account: before, slots }] of this.#seen) {
      const after = this.#accountOf(address);
      const slotsBefore = [...slots].filter(([slot, value]) => this.#read(address, slot) !== value);
      const slotsAfter = slotsBefore.map(([slot]) => [slot, this.#read(address, slot)] as const);
      const changes = {
        ...(after.balance !== before.balance && { balance: quantity(after.balance) }),
        ...(after.nonce !== before.nonce && { nonce: Number(after.nonce) }),
        ...(after.codeHash !== before.codeHash && this.#formatCode(after)),
      };
      if (Object.keys(changes).length === 0 && slotsBefore.length === 0) continue;
      if (!isEmpty(before)) pre[address] = this.#format(before, filled(slotsBefore));
      if (!isEmpty(after)) post[address] = { ...changes, storage: formatSlots(filled(slotsAfter)) };
    }
    return { pre, post };
  }

  #format(account: Account, slots: Slots): object {
    return {
      balance: quantity(account.balance),
      nonce: account.nonce === 0n ? undefined : Number(account.nonce),
      ...(account.codeHash !== EMPTY_CODE_HASH && this.#formatCode(account)),
      storage: formatSlots(slots),
    };
  }

  #formatCode({ codeHash }: Account): object {
    if (this.config.disableCode) return { codeHash };
    const code = this.state.codeByHash(codeHash);
    this.#count(2 * code.length);
    return { code: toHex(code), codeHash };
  }

  #see(address: Address): Seen {
    let seen = this.#seen.get(address);
    if (seen) return seen;
    this.#count(ITEM_BYTES);
    this.#seen.set(address, (seen = { account: this.#accountOf(address), slots: new Map() }));
    return seen;
  }

  #seeCallee(address: Address): void {
    this.#see(address);
    const delegate = delegateOf(this.state.code(address));
    if (delegate) this.#see(delegate);
  }

  #seeSlot(address: Address, slot: Hash): void {
    const { slots } = this.#see(address);
    if (this.config.disableStorage || slots.has(slot)) return;
    this.#count(ITEM_BYTES);
    slots.set(slot, this.#read(address, slot));
  }

  #accountOf(address: Address): Account {
    return this.state.account(address) ?? EMPTY_ACCOUNT;
  }

  #read(address: Address, slot: Hash): bigint {
    return uintOf(this.state.storage(address, slot));
  }

  #count(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > MAX_RESPONSE_BYTES) throw responseTooLarge();
  }
}

function formatSlots(slots: Slots): object | undefined {
  if (slots.length === 0) return undefined;
  return Object.fromEntries(slots.map(([slot, value]) => [slot, padded(value, 32)]));
}
