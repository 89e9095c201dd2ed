import { sign } from '../../crypto/ecdsa.js';
import { keccak256 } from '../../crypto/hash.js';
import { fromHex, toHex, type Address, type Hex } from '../../encoding/hex.js';
import type { DevnetAccount } from '../../genesis/devnet-accounts.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { refused } from '../protocol/errors.js';

/** The accounts of a development network. Their keys are published, so this guards no secret. */
export class DevWallet {
  private constructor(
    private readonly store: ChainStore,
    private readonly accounts: readonly DevnetAccount[],
  ) {}

  /** Deriving the keys takes a library that a node otherwise starts without. */
  static async open(store: ChainStore): Promise<DevWallet> {
    const { devnetAccounts } = await import('../../genesis/devnet-accounts.js');
    return new DevWallet(store, devnetAccounts());
  }

  /** A development network with a genesis of its own may have funded only some. */
  funded(): Address[] {
    return this.accounts
      .map(({ address }) => address)
      .filter((address) => {
        const { balance, nonce } = this.store.account(address);
        return balance > 0n || nonce > 0n;
      });
  }

  keyOf(address: Address): Uint8Array {
    const account = this.accounts.find((each) => each.address === address);
    if (account) return fromHex(account.privateKey);
    throw refused(`unknown account ${address}: the node signs only for those in eth_accounts`);
  }

  /** With a `v` of 27 or 28, as `ecrecover` takes it. */
  signDigest(address: Address, digest: Uint8Array): Hex {
    const signature = sign(digest, this.keyOf(address));
    return toHex(signature.map((byte, index) => (index === 64 ? byte + 27 : byte)));
  }

  /** EIP-191. */
  signMessage(address: Address, message: Uint8Array): Hex {
    const prefix = Buffer.from(`\x19Ethereum Signed Message:\n${message.length}`);
    return this.signDigest(address, keccak256(prefix, message));
  }
}
