/** The methods that sign with a development network's accounts, as anvil's do with its own. */
import { toHex, type Address, type Hash } from '../../encoding/hex.js';
import { parseTransaction } from '../../transaction/decode.js';
import { formatSigned } from '../format/transaction.js';
import { call as transaction, type Call } from '../params/call.js';
import { SEND_SYNC_TIMEOUT_MS } from '../protocol/limits.js';
import { method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import { DevWallet } from '../wallet/dev-wallet.js';
import { signTransaction } from '../wallet/sign-transaction.js';
import { digestOf, typedData } from '../wallet/typed-data.js';
import type { Context } from './context.js';
import { fill } from './fill.js';

const { address } = p;

/** Wallets sign a message that is not hex as its text. */
const message: p.Parser<Uint8Array> = (value, name) =>
  typeof value === 'string' && !value.startsWith('0x') ? Buffer.from(value) : p.bytes(value, name);

export function accountMethods(context: Context): Methods {
  const { backend, submitter } = context;
  const { store, pool } = backend;
  let opening: Promise<DevWallet> | undefined;
  const wallet = (): Promise<DevWallet> => (opening ??= DevWallet.open(store));
  /** Each account's latest send. The next waits for it, so that nonces follow the calls' order. */
  const lastSends = new Map<Address, Promise<unknown>>();

  async function submit(call: Call, key: Uint8Array): Promise<{ hash: Hash; isReady: boolean }> {
    const filled = await fill(context, call);
    // The account may have sent something by another way during the estimate.
    const next = pool.pendingNonce(call.from);
    const nonce = call.nonce ?? next;
    const { hash } = await submitter.submit(signTransaction({ ...filled, nonce }, key));
    return { hash, isReady: nonce <= next };
  }

  /** Tests that were written for anvil or Hardhat read a transaction's effects as soon as it is sent. */
  async function send(call: Call): Promise<Hash> {
    const key = (await wallet()).keyOf(call.from);
    const start = (): ReturnType<typeof submit> => submit(call, key);
    const sending = (lastSends.get(call.from) ?? Promise.resolve()).then(start, start);
    lastSends.set(call.from, sending);
    const { hash, isReady } = await sending;
    if (isReady) await submitter.wait(hash, SEND_SYNC_TIMEOUT_MS);
    return hash;
  }

  return {
    eth_accounts: method({}, async () => (await wallet()).funded()),
    eth_sendTransaction: method({ transaction }, ({ transaction }) => send(transaction)),
    eth_signTransaction: method({ transaction }, async ({ transaction }) => {
      const key = (await wallet()).keyOf(transaction.from);
      const raw = signTransaction(await fill(context, transaction), key);
      submitter.checkTip(raw);
      return { raw: toHex(raw), tx: formatSigned(parseTransaction(raw), transaction.from) };
    }),
    eth_sign: method({ address, message: p.bytes }, async ({ address, message }) =>
      (await wallet()).signMessage(address, message),
    ),
    // web3.js sends a password, which these accounts do not have.
    personal_sign: method(
      { message, address, password: p.optional(p.text) },
      async ({ message, address }) => (await wallet()).signMessage(address, message),
    ),
    eth_signTypedData_v4: method({ address, typedData }, async ({ address, typedData }) =>
      (await wallet()).signDigest(address, await digestOf(typedData, 'typedData')),
    ),
  };
}
