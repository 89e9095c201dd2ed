/** The real RPC server, pool, poolStore and chain, with made-up deliveries in place of consensus. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { DEFAULT_SETTINGS } from '../../src/config/settings.js';
import { fromHex } from '../../src/encoding/hex.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { PoolStore } from '../../src/pool/pool-store.js';
import { TransactionPool } from '../../src/pool/transaction-pool.js';
import { startRpcServer, type RpcOptions } from '../../src/rpc/server.js';
import { TEST_VALIDATOR, TestChain, type TestChainOptions } from './chain.js';
import { rpc, scratchFolder } from './devnet.js';
import { Signer } from './signer.js';

export type RpcNode = Awaited<ReturnType<typeof startRpcNode>>;

export async function startRpcNode(
  options: TestChainOptions = {},
  rpcOptions: Partial<RpcOptions> = {},
) {
  const chain = await TestChain.open(options);
  const { store, spec } = chain;
  const pool = new TransactionPool({
    chainId: spec.chainId,
    baseFee: store.head().nextBaseFee,
    minBaseFee: spec.minBaseFee,
    allowUnprotected: true,
    chain: {
      account: (address) => store.account(address),
      isExecuted: (hash) => store.locate(hash) !== undefined,
      gasLimit: () => BigInt(store.head().gasLimit),
    },
  });
  const faults: unknown[] = [];
  const onFault = (error) => faults.push(error);
  const poolStore = await PoolStore.open(join(scratchFolder(), 'pool'), pool, onFault);
  const listeners: (() => void)[] = [];
  const status = { synced: true, bestKnownNumber: 0, peers: 3 };
  const backend = {
    store,
    pool,
    submit: (raw) => poolStore.submit(raw),
    onBlock: (listener) => listeners.push(listener),
    nodeInfo: () => ({ address: TEST_VALIDATOR.identity.address, multiaddrs: ['/memory/1'] }),
    status: () => status,
  };
  const server = await startRpcServer(backend, {
    port: 0,
    onFault,
    maxTipDxn: DEFAULT_SETTINGS.maxTipDxn,
    isDevelopment: true,
    ...rpcOptions,
  });

  /** Makes a block of these transactions, or of all that the pool has ready. */
  async function mine(bodies?: Uint8Array[], delivery = {}) {
    const hashes = bodies ? [] : pool.select(0, 1, { count: 1024, bytes: 2 ** 20 });
    pool.markOrdered(hashes);
    const outcome = await chain.deliver(bodies ?? hashes.map((hash) => pool.get(hash)!), delivery);
    pool.applyOutcome(outcome);
    for (const listener of listeners) listener();
    return outcome;
  }

  const call = (method: string, ...params: unknown[]) => rpc(server.url, method, ...params);
  /** One batch of `[method, ...params]`. Gives each result, or its error. */
  async function batch(requests: unknown[][]) {
    const calls = requests.map(([method, ...params], id) => ({
      jsonrpc: '2.0',
      id,
      method,
      params,
    }));
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(server.url, {
      method: 'POST',
      headers,
      body: JSON.stringify(calls),
    });
    return (await response.json()).map(({ result, error }) => error ?? result);
  }

  const signers = devnetAccounts().map(
    ({ privateKey }) => new Signer(fromHex(privateKey), spec.chainId),
  );

  /** Signs with the sender's next nonce and submits. Gives the hash. */
  async function send(fields = {}, signer = signers[0]) {
    const nonce = pool.pendingNonce(signer.address);
    return call('eth_sendRawTransaction', signer.sign({ nonce, gas: 3e6, ...fields }).hex);
  }

  /** Sends, makes a block, and gives the receipt. */
  async function transact(fields = {}, signer = signers[0]) {
    const hash = await send(fields, signer);
    await mine();
    return call('eth_getTransactionReceipt', hash);
  }

  async function close() {
    await server.close();
    await poolStore.close();
    await chain.close();
    assert.deepEqual(faults, [], 'no request may reach a fault');
  }

  return {
    ...server,
    backend,
    chain,
    store,
    pool,
    status,
    faults,
    signers,
    mine,
    call,
    batch,
    send,
    transact,
    close,
  };
}
