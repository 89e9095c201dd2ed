/**
 * The gas limit that a transaction needs. Wallets send the estimate as it is, so it is found by
 * trying limits, which takes in refunds and the 63/64 rule, and, if the code reads randomness, by
 * trying many values of that too.
 */
import type { Hash, Hex } from '../../encoding/hex.js';
import { MAX_BALANCE } from '../../execution/evm/execution.js';
import { EMPTY_ACCOUNT } from '../../storage/account.js';
import type { ChainStore } from '../../storage/chain-store.js';
import type { Header } from '../../storage/header.js';
import { RANDOMNESS_ADDRESS } from '../../system/addresses.js';
import { floorDataGas, intrinsicGas } from '../../transaction/gas.js';
import { suggestFees } from '../chain/fees.js';
import { requireHeader } from '../chain/find-block.js';
import { quantity } from '../format/quantity.js';
import { isFree, type Call } from '../params/call.js';
import { refused } from '../protocol/errors.js';
import { CALL_TIMEOUT_MS, MAX_CALL_GAS } from '../protocol/limits.js';
import { failureOf, isOutOfGas } from '../sandbox/failure.js';
import { max, min, type Listener, type Outcome, type Sandbox } from '../sandbox/sandbox.js';
import { CALL_STIPEND } from '../tracers/tracer.js';
import type { CallQuery } from './query.js';
import { madeUpRandomness, openBlock, sandboxAfter } from './sandboxes.js';

/** A branch that one value in ten takes is missed about once in a thousand estimates. */
const RANDOMNESS_SAMPLES = 64;
/** Slow code gets fewer samples rather than no answer. */
const SAMPLING_MS = CALL_TIMEOUT_MS / 2;
/** For branches that no sample took: a fifth more, and enough to fill one storage slot. */
const MARGIN_DIVISOR = 5n;
const MARGIN_GAS = 25_000n;
/** The search ends within one part in this many of the least limit that works. */
const PRECISION = 64n;

interface Trial {
  readonly result: Outcome;
  /** Inner calls that ran out of gas. Their callers may hide that, and so seem to need less. */
  readonly starved: number;
}

export async function estimateGas(store: ChainStore, query: CallQuery): Promise<Hex> {
  const deadlineMs = performance.now() + SAMPLING_MS;
  const parent = requireHeader(store, query.number);
  const sandbox = sandboxAfter(store, query);
  const estimator = new Estimator(sandbox, parent, query.call);
  const fixed = query.blockOverrides?.prevRandao;
  let gas = await estimator.raise(undefined, fixed ?? madeUpRandomness());
  const isRandom = fixed === undefined && estimator.dependsOnRandomness;
  for (let tried = 1; isRandom && tried < RANDOMNESS_SAMPLES; tried++) {
    if (performance.now() > deadlineMs) break;
    gas = await estimator.raise(gas, madeUpRandomness());
  }
  if (gas === undefined) throw estimator.failure();
  if (query.blockOverrides?.time === undefined) {
    // A block can share its parent's second, in which code such as Uniswap's skips work.
    sandbox.context = { ...sandbox.context, timestamp: sandbox.context.timestamp + 1 };
    gas = (await estimator.raise(gas, sandbox.context.mixHash)) ?? gas;
  }
  if (isFree(query.call) && query.blockOverrides?.baseFeePerGas === undefined) {
    // The transaction will pay a fee, and code that stores or repays it does more if it is not zero.
    estimator.sponsor();
    gas = (await estimator.raise(gas, sandbox.context.mixHash)) ?? gas;
  }
  return quantity(isRandom ? min(gas + gas / MARGIN_DIVISOR + MARGIN_GAS, estimator.cap) : gas);
}

class Estimator {
  readonly cap: bigint;
  readonly #leastGas: bigint;
  #sponsoredFees: { maxFeePerGas: bigint; maxPriorityFeePerGas: bigint } | undefined;
  #starved = 0;
  #hasSettled = false;
  #hasCalledRandomness = false;
  #lastFailure: Outcome | undefined;
  readonly #listener: Listener = {
    enter: (to) => (this.#hasCalledRandomness ||= to === RANDOMNESS_ADDRESS),
    exit: (ending) => (this.#starved += Number(isOutOfGas(ending))),
  };

  constructor(
    private readonly sandbox: Sandbox,
    private readonly parent: Header,
    private readonly call: Call,
  ) {
    this.#leastGas = max(intrinsicGas(call), floorDataGas(call.data));
    // Some tools send a gas of zero for "none".
    const limits = [call.gas || undefined, sandbox.affordableGas(call), MAX_CALL_GAS];
    this.cap = limits.reduce<bigint>(
      (cap, limit) => min(cap, limit ?? cap),
      BigInt(sandbox.context.gasLimit),
    );
  }

  get dependsOnRandomness(): boolean {
    return this.sandbox.hasReadRandomness || (this.#hasSettled && this.#hasCalledRandomness);
  }

  /** From now on the call pays the next block's fees, with coins that its sender is given for them. */
  sponsor(): void {
    const { nextBaseFee } = this.parent;
    const { tip } = suggestFees(this.parent);
    this.sandbox.context = { ...this.sandbox.context, baseFeePerGas: nextBaseFee };
    this.#sponsoredFees = { maxFeePerGas: nextBaseFee + tip, maxPriorityFeePerGas: tip };
  }

  /** A limit of at least `known` that works under this randomness, or `known` if none does. */
  async raise(known: bigint | undefined, randomness: Hash): Promise<bigint | undefined> {
    if (known !== undefined) {
      const { result, starved } = await this.#try(known, randomness);
      if (!result.fault && starved === 0) return known;
    }
    // With the least gas, a sender that is short of funds is told so, and not of gas.
    const isShort = this.cap < this.#leastGas && this.cap === this.sandbox.affordableGas(this.call);
    const ample = await this.#try(isShort ? this.#leastGas : this.cap, randomness);
    if (ample.result.fault) {
      this.#lastFailure = ample.result;
      return known;
    }
    const works = async (gas: bigint): Promise<boolean> => {
      const { result, starved } = await this.#try(gas, randomness);
      return !result.fault && starved <= ample.starved;
    };
    let low = [ample.result.gasSpent, known ?? 0n].reduce(max, this.#leastGas);
    if (await works(low)) return low;
    let high = this.cap;
    // Mostly this first guess works. If not, the answer is still far nearer to `low` than to the cap.
    for (let guess = ((low + CALL_STIPEND) * 64n) / 63n; high - low > high / PRECISION;) {
      guess = min(guess, (low + high) / 2n);
      if (await works(guess)) high = guess;
      else low = guess;
      guess = 2n * low;
    }
    return high;
  }

  failure(): Error {
    const result = this.#lastFailure;
    const failure = result && !isOutOfGas(result) ? failureOf(result) : undefined;
    return failure ?? refused(`gas required exceeds allowance (${this.cap.toString()})`);
  }

  #try(gas: bigint, mixHash: Hash): Promise<Trial> {
    const { sandbox } = this;
    const call = { ...this.call, ...this.#sponsoredFees };
    sandbox.context = { ...sandbox.context, mixHash };
    this.#starved = 0;
    return sandbox.withoutEffect(async () => {
      this.#hasSettled = openBlock(sandbox, this.parent);
      if (this.#sponsoredFees) this.#fund(gas * this.#sponsoredFees.maxFeePerGas);
      const result = await sandbox.run(call, gas, this.#listener);
      return { result, starved: this.#starved };
    });
  }

  #fund(amount: bigint): void {
    const { state } = this.sandbox.machine;
    const { nonce, balance } = state.account(this.call.from) ?? EMPTY_ACCOUNT;
    state.setFunds(this.call.from, nonce, min(balance + amount, MAX_BALANCE));
  }
}
