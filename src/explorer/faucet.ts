import { fromHex, type Address, type Hash, type Hex } from '../encoding/hex.js';
import type { Backend } from '../rpc/chain/backend.js';
import { suggestFees } from '../rpc/chain/fees.js';
import { WEI_PER_DXN } from '../system/amounts.js';
import { TransactionError } from '../transaction/transaction.js';
import { at } from '../util/at.js';

/** A devnet's minimum stake, and as much again to play with. */
export const FAUCET_AMOUNT = 2000n * WEI_PER_DXN;
export const FAUCET_WINDOW_MS = 60_000;
/** To everyone together: new addresses cost nothing, and on loopback all clients look alike. */
export const MAX_PAYMENTS_IN_WINDOW = 10;
/** Enough for a smart account's `receive`. */
const GAS_LIMIT = 100_000n;

export class FaucetRefusal extends Error {
  override name = 'FaucetRefusal';

  constructor(
    message: string,
    /** Set if the same request will pass later. */
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
  }
}

interface Payment {
  readonly to: Address;
  readonly atMs: number;
}

/** Pays from the last devnet account, which developers are the least likely to use themselves. */
export class Faucet {
  private readonly recent = new Set<Payment>();

  constructor(
    private readonly backend: Pick<Backend, 'store' | 'pool' | 'submit'>,
    private readonly nowMs: () => number = () => performance.now(),
  ) {}

  async pay(to: Address): Promise<Hash> {
    const payment = this.reserve(to);
    try {
      return await this.send(to);
    } catch (error) {
      this.recent.delete(payment);
      if (!(error instanceof TransactionError)) throw error;
      throw new FaucetRefusal(`The faucet cannot pay: ${error.message}.`);
    }
  }

  private reserve(to: Address): Payment {
    const nowMs = this.nowMs();
    for (const payment of this.recent) {
      if (nowMs - payment.atMs >= FAUCET_WINDOW_MS) this.recent.delete(payment);
    }
    const refuse = (reason: string, { atMs }: Payment): FaucetRefusal => {
      const seconds = Math.ceil((atMs + FAUCET_WINDOW_MS - nowMs) / 1000);
      return new FaucetRefusal(`${reason} Try again in ${seconds} s.`, seconds);
    };
    const recent = [...this.recent];
    const own = recent.find((payment) => payment.to === to);
    if (own) throw refuse('This address has just been paid.', own);
    if (recent.length >= MAX_PAYMENTS_IN_WINDOW) throw refuse('The faucet is busy.', at(recent, 0));
    const payment = { to, atMs: nowMs };
    this.recent.add(payment);
    return payment;
  }

  private async send(to: Address): Promise<Hash> {
    const [{ devnetAccounts }, { SigningKey }, { Transaction }] = await Promise.all([
      import('../genesis/devnet-accounts.js'),
      import('ethers/crypto'),
      import('ethers/transaction'),
    ]);
    // Nothing is awaited from here until the pool has it, so no two payments take one nonce.
    const { store, pool } = this.backend;
    const accounts = devnetAccounts();
    const { address, privateKey } = at(accounts, accounts.length - 1);
    const { price, tip } = suggestFees(store.head());
    const transaction = Transaction.from({
      type: 2,
      chainId: store.chainId,
      nonce: Number(pool.pendingNonce(address)),
      to,
      value: FAUCET_AMOUNT,
      gasLimit: GAS_LIMIT,
      maxFeePerGas: price,
      maxPriorityFeePerGas: tip,
    });
    transaction.signature = new SigningKey(privateKey).sign(transaction.unsignedHash);
    return (await this.backend.submit(fromHex(transaction.serialized as Hex))).hash;
  }
}
