import { setTimeout as sleep } from 'node:timers/promises';
import type { LogDescription } from 'ethers/abi';
import type { TransactionReceipt } from 'ethers/providers';
import { isCallException } from 'ethers/utils';
import type { BaseWallet } from 'ethers/wallet';
import { formatAmount } from '../../system/amounts.js';
import { UserError } from '../../util/user-error.js';
import type { Connection, SystemContract } from './contracts.js';
import { explainRefusal } from './refusals.js';

export interface Owner extends Connection {
  readonly wallet: BaseWallet;
}

/**
 * Enough for any of these calls, and only what is used is paid for. An estimate would fall short
 * when an epoch opens meanwhile.
 */
const GAS_LIMIT = 1_000_000n;
const RECEIPT_POLL_MS = 200;
const RECEIPT_TIMEOUT_MS = 120_000;

export interface Call {
  readonly name: string;
  readonly inputs: unknown[];
  readonly value?: bigint;
  readonly extraGas?: bigint;
}

/** Sends nothing that would fail. Gives the contract's events once the transaction is final. */
export async function transact(
  owner: Owner,
  contract: SystemContract,
  call: Call,
): Promise<LogDescription[]> {
  const { provider, wallet } = owner;
  const { name, inputs, value = 0n, extraGas = 0n } = call;
  const blockGas = (await provider.getBlock('latest'))?.gasLimit ?? GAS_LIMIT;
  const gasLimit = GAS_LIMIT + extraGas < blockGas ? GAS_LIMIT + extraGas : blockGas;
  const data = contract.abi.encodeFunctionData(name, inputs);
  const request = { from: wallet.address, to: contract.address, data, value, gasLimit };
  const simulate = (): Promise<string> =>
    provider.call(request).catch(async (error: unknown) => {
      const refusal = isCallException(error) && error.data && contract.abi.parseError(error.data);
      throw refusal ? new UserError(await explainRefusal(owner, refusal)) : error;
    });

  await checkFunds(owner, value, 'and the fee');
  await simulate();
  const signer = wallet.connect(provider);
  const transaction = await signer.populateTransaction(request);
  await checkFunds(owner, value + gasLimit * BigInt(transaction.maxFeePerGas ?? 0), 'with the fee');

  const { hash } = await signer.sendTransaction(transaction);
  console.log(`Transaction ${hash}`);
  const receipt = await receiptOf(owner, hash);
  if (receipt.status !== 1) {
    // Something changed since the simulation. Asking again says what.
    await simulate();
    throw new UserError(`transaction ${hash} failed and changed nothing; run the command again`);
  }
  const events = receipt.logs.filter((log) => log.address.toLowerCase() === contract.address);
  return events.flatMap((log) => contract.abi.parseLog(log) ?? []);
}

/** An argument of the first event with this name. */
export function eventValue(
  events: LogDescription[],
  name: string,
  key: string,
): bigint | undefined {
  return events.find((event) => event.name === name)?.args.getValue(key) as bigint | undefined;
}

async function checkFunds({ provider, wallet }: Owner, needed: bigint, fee: string): Promise<void> {
  const balance = await provider.getBalance(wallet.address);
  if (balance >= needed) return;
  throw new UserError(
    `the account ${wallet.address} has ${formatAmount(balance)}, and needs ${formatAmount(needed)} ${fee}`,
  );
}

async function receiptOf({ provider }: Owner, hash: string): Promise<TransactionReceipt> {
  for (const deadline = Date.now() + RECEIPT_TIMEOUT_MS; Date.now() < deadline;) {
    const receipt = await provider.getTransactionReceipt(hash);
    if (receipt !== null) return receipt;
    await sleep(RECEIPT_POLL_MS);
  }
  throw new UserError(
    `transaction ${hash} has no receipt yet and may still run; check dexon stake-status before you send it again`,
  );
}
