/** The one devnet of four validators that all the suites in this folder use. */
import assert from 'node:assert/strict';
import { ContractFactory, JsonRpcProvider, Wallet } from 'ethers';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { rpc, startTestDevnet } from '../support/devnet.js';
import { startCheckingProxy } from './checking-proxy.js';
import { specification } from './schemas.js';

export let proxy: Awaited<ReturnType<typeof startCheckingProxy>>;
export let provider: JsonRpcProvider;
export let devnet: Awaited<ReturnType<typeof startTestDevnet>>;

/** The first four own the validators, and the guide signs with the first. */
let unusedAccount = 4;

before(async () => {
  if (!specification) console.log('../shared is absent, so answers are not checked by schema');
  // Short epochs, so that the tools also meet hand-overs.
  devnet = await startTestDevnet({ epochSeconds: 20 });
  proxy = await startCheckingProxy(devnet.rpcUrl);
  provider = new JsonRpcProvider(proxy.url, undefined, { cacheTimeout: -1, pollingInterval: 100 });
});

after(async () => {
  provider?.destroy();
  proxy?.close();
  await devnet?.stop();
  assert.deepEqual([...new Set(proxy?.faults)], [], 'answers that break their schema');
});

export const call = (method: string, ...params: unknown[]) => rpc(proxy.url, method, ...params);

/** A funded account that no other suite uses. */
export function newWallet(): Wallet {
  return new Wallet(devnetAccounts()[unusedAccount++].privateKey, provider);
}

export async function deploy(wallet: Wallet, { abi, bytecode }, ...args: unknown[]) {
  const contract = await new ContractFactory(abi, bytecode, wallet).deploy(...args);
  return contract.waitForDeployment();
}

/** The receipt of a transaction that ethers is sending. */
export async function mined(sending) {
  return (await sending).wait();
}
