import { fromHex } from '../../src/encoding/hex.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { results } from './batch.js';
import { ETHER, GWEI, Signer } from './signer.js';
import { until } from './wait.js';

/** Far above any base fee that a burst of full blocks can reach. */
const FEE_CAP = 10_000n * GWEI;

/** An account that counts its own nonces. */
export class Sender extends Signer {
  nonce = 0;

  next(fields) {
    return this.sign({ feeCap: FEE_CAP, ...fields, nonce: this.nonce++ });
  }
}

/** Sends, waits for the receipts, and requires that all succeeded. */
export async function sendAll(url: string, transactions) {
  await results(
    url,
    transactions.map(({ hex }) => ['eth_sendRawTransaction', hex]),
  );
  return receiptsOf(url, transactions);
}

export async function receiptsOf(url: string, transactions) {
  const calls = transactions.map(({ hash }) => ['eth_getTransactionReceipt', hash]);
  const receipts = await until('every transaction has a receipt', async () => {
    const found = await results(url, calls);
    return found.every(Boolean) && found;
  });
  const failed = receipts.find(({ status }) => status !== '0x1');
  if (failed) throw new Error(`transaction ${failed.transactionHash} failed`);
  return receipts;
}

/** New accounts, funded by the first account of the test mnemonic. */
export async function fundSenders(url: string, count: number, name = 'sender') {
  const { address, privateKey } = devnetAccounts()[0];
  const calls = [['eth_chainId'], ['eth_getTransactionCount', address, 'pending']];
  const [chainId, nonce] = (await results(url, calls)).map(Number);
  const funder = Object.assign(new Sender(fromHex(privateKey), chainId), { nonce });
  const senders = Array.from({ length: count }, (_, i) => Sender.named(`${name} ${i}`, chainId));
  await sendAll(
    url,
    senders.map((each) => funder.next({ to: each.address, value: 1000n * ETHER })),
  );
  return senders;
}
