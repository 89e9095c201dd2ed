/** Randomness for tests on Hardhat's network or anvil, where no node of ours answers requests. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Interface } from 'ethers/abi';
import { toBeHex } from 'ethers/utils';
import { RANDOMNESS_ADDRESS } from './system/addresses.js';
import { localRandomness, vrfCoordinator } from './system/generated/ordinary.js';
import { DEVNET_VRF_COORDINATOR_ADDRESS } from './system/vrf-coordinator.js';

/** EIP-1193: Hardhat's `network.provider`, or a viem client. */
export interface TestProvider {
  request(request: { method: string; params?: unknown[] }): Promise<unknown>;
}

/** A number, or up to 32 bytes in hex. */
export type Word = bigint | number | string;

export interface Fulfillment {
  /** Of the transaction that ran the callbacks, which holds their events. */
  readonly hash: string;
  /** False if a callback reverted or ran out of gas. As on the network, that throws nothing. */
  readonly succeeded: boolean;
}

export interface LocalRandomness {
  /** The id of the latest request. */
  lastId(): Promise<bigint>;
  /** Makes `value` the request's result, and runs its callback if it has one. */
  fulfill(id: Word, value: Word): Promise<Fulfillment>;
  /** Fulfills every open request, as a block with this randomness would. */
  fulfillAll(seed: Word): Promise<Fulfillment>;
}

interface Receipt {
  readonly status: string;
  readonly logs: readonly { address: string; topics: string[]; data: string }[];
}

/** An account of the helper's own, so that the test's accounts keep their nonces and balances. */
const FULFILLER = '0x000000000000000000000000000000000000d1ff';
const FULFILLER_BALANCE = toBeHex(2n ** 100n);

const RECEIPT_POLL_MS = 10;
const RECEIPT_POLLS = 1000;

const contract = new Interface(localRandomness.abi);

/** Puts Randomness and a VRF coordinator where a devnet has them. */
export async function installRandomness(provider: TestProvider): Promise<LocalRandomness> {
  const rpc = (method: string, ...params: unknown[]): Promise<unknown> =>
    provider.request({ method, params });
  const callOf = (name: string, inputs: unknown[]): object => ({
    from: FULFILLER,
    to: RANDOMNESS_ADDRESS,
    data: contract.encodeFunctionData(name, inputs),
  });

  /** Even with automatic mining, anvil may give the hash before it has made the block. */
  async function receiptOf(hash: string): Promise<Receipt | null> {
    for (let polls = 0; polls < RECEIPT_POLLS; polls++) {
      const receipt = (await rpc('eth_getTransactionReceipt', hash)) as Receipt | null;
      if (receipt) return receipt;
      await sleep(RECEIPT_POLL_MS);
    }
    return null;
  }

  async function send(name: string, ...inputs: unknown[]): Promise<Fulfillment> {
    const hash = (await rpc('eth_sendTransaction', callOf(name, inputs))) as string;
    const receipt = await receiptOf(hash);
    if (receipt?.status !== '0x1') {
      const cause = receipt ? 'reverted' : 'was not mined: turn automatic mining on';
      throw new Error(`The transaction ${hash}, which calls ${name}, ${cause}.`);
    }
    const failures = receipt.logs
      .filter(({ address }) => address.toLowerCase() === RANDOMNESS_ADDRESS)
      .map((log) => contract.parseLog(log))
      .filter((event) => event?.name === 'CalledBack' && !event.args.getValue('succeeded'));
    return { hash, succeeded: failures.length === 0 };
  }

  async function read(name: string, ...inputs: unknown[]): Promise<bigint> {
    return BigInt((await rpc('eth_call', callOf(name, inputs), 'latest')) as string);
  }

  /** Tools do not know this contract, so they could not name its errors. */
  async function fulfill(id: bigint, value: string): Promise<Fulfillment> {
    const last = await read('requestCount');
    if (id < 1n || id > last) throw new Error(`There is no request ${id}: the latest is ${last}.`);
    if (await read('isChosen', id)) throw new Error(`Request ${id} already has a result.`);
    return send('fulfill', id, value);
  }

  await rpc('hardhat_setCode', RANDOMNESS_ADDRESS, localRandomness.deployedBytecode);
  await rpc('hardhat_setCode', DEVNET_VRF_COORDINATOR_ADDRESS, vrfCoordinator.deployedBytecode);
  await rpc('hardhat_setBalance', FULFILLER, FULFILLER_BALANCE);
  await rpc('hardhat_impersonateAccount', FULFILLER);
  await send('start');
  return {
    lastId: () => read('requestCount'),
    fulfill: async (id, value) => fulfill(BigInt(id), toBeHex(value, 32)),
    fulfillAll: async (seed) => send('fulfillAll', toBeHex(seed, 32)),
  };
}
