import assert from 'node:assert/strict';
import { Contract, Wallet, WebSocketProvider } from 'ethers';
import { createWalletClient, getContract, http, publicActions, webSocket } from 'viem';
import { privateKeyToAccount } from 'viem/accounts';
import { defineDexonChain, dexonDevnet, STAKING_ADDRESS, stakingAbi } from '../../src/index.js';
import { PROBE } from '../support/probe.js';
import { until } from '../support/wait.js';
import { deploy, mined, newWallet, provider, proxy } from './network.js';

describe('ethers', () => {
  let wallet, probe;

  before(async () => (probe = await deploy((wallet = newWallet()), PROBE)));

  it('writes, reads and finds logs', async () => {
    const { blockNumber } = await mined(probe.store(1, 10));
    await mined(probe.store(2, 20));
    assert.equal(await probe.values(1), 10n);
    assert.equal(await probe.values(2, { blockTag: blockNumber }), 0n);
    const found = await probe.queryFilter(probe.filters.Stored(wallet.address, 2));
    assert.deepEqual(
      found.map(({ args }) => args.value),
      [20n],
    );
  });

  it('recognises reverts and refusals', async () => {
    await assert.rejects(probe.fail(0), { code: 'CALL_EXCEPTION', reason: 'no luck' });
    await assert.rejects(probe.fail.staticCall(1), ({ revert }) => revert.name === 'Custom');
    await assert.rejects(mined(probe.fail(0, { gasLimit: 100_000 })), { code: 'CALL_EXCEPTION' });
    await assert.rejects(probe.store(1, 1, { nonce: 0 }), { code: 'NONCE_EXPIRED' });
    const payment = { to: wallet.address, value: 1 };
    const unfunded = Wallet.createRandom(provider);
    await assert.rejects(unfunded.sendTransaction(payment), { code: 'INSUFFICIENT_FUNDS' });
    const gapped = { ...payment, nonce: 1000 };
    await wallet.sendTransaction(gapped);
    const rival = wallet.sendTransaction({ ...gapped, value: 2 });
    await assert.rejects(rival, { code: 'REPLACEMENT_UNDERPRICED' });
  });

  it('hears events through a filter and through a WebSocket', async () => {
    const socket = new WebSocketProvider(proxy.url.replace('http', 'ws'));
    const heard = new Set();
    const listeners = [probe, new Contract(probe.target, PROBE.abi, socket)];
    for (const listener of listeners) await listener.on('Stored', () => heard.add(listener));
    // ethers does not tell when its subscription has begun.
    await until(
      'both have heard',
      async () => (await mined(probe.store(3, 3))) && heard.size === 2,
    );
    // Nor when it has ended, and destroying the provider before then throws where nobody can catch it.
    const send = socket.send.bind(socket);
    const unsubscribed = new Promise((resolve) => {
      socket.send = (method, params) => {
        const answer = send(method, params);
        if (method === 'eth_unsubscribe') resolve(answer);
        return answer;
      };
    });
    for (const listener of listeners) await listener.removeAllListeners();
    assert.equal(await unsubscribed, true);
    await socket.destroy();
  });
});

for (const [name, transport] of Object.entries({ HTTP: http, WebSocket: webSocket })) {
  describe(`viem over ${name}`, () => {
    let client, probe;

    before(async () => {
      const account = privateKeyToAccount(newWallet().privateKey as `0x${string}`);
      const chain = defineDexonChain({ ...dexonDevnet, rpcUrl: proxy.url });
      client = createWalletClient({ account, chain, transport: transport() }).extend(publicActions);
      const hash = await client.deployContract(PROBE);
      const { contractAddress: address } = await client.waitForTransactionReceipt({ hash });
      probe = { address, abi: PROBE.abi };
    });
    after(async () => (await client.transport.getRpcClient?.())?.close());

    const store = (key, value) =>
      client.writeContractSync({ ...probe, functionName: 'store', args: [key, value] });

    it('gets a receipt in one call, and reads through Multicall3', async () => {
      assert.equal((await store(1n, 10n)).status, 'success');
      const [value, nodes, failed] = await client.multicall({
        contracts: [
          { ...probe, functionName: 'values', args: [1n] },
          { address: STAKING_ADDRESS, abi: stakingAbi, functionName: 'nodeSet' },
          { ...probe, functionName: 'fail', args: [0n] },
        ],
      });
      assert.deepEqual([value.result, nodes.result.length], [10n, 4]);
      assert.equal(failed.error.cause.reason, 'no luck');
    });

    it('decodes a revert, and simulates calls in turn', async () => {
      const { simulate } = getContract({ ...probe, client });
      await assert.rejects(simulate.fail([1n]), ({ cause }) => cause.data.errorName === 'Custom');
      const to = { to: probe.address, abi: probe.abi };
      const calls = [
        { ...to, functionName: 'store', args: [5n, 50n] },
        { ...to, functionName: 'values', args: [5n] },
      ];
      assert.equal((await client.simulateCalls({ calls })).results[1].result, 50n);
    });

    it('watches blocks, events and pending transactions', async () => {
      const heard = new Set();
      const stops = [
        client.watchBlocks({ onBlock: () => heard.add('block') }),
        client.watchContractEvent({ ...probe, onLogs: () => heard.add('log') }),
        client.watchPendingTransactions({ onTransactions: () => heard.add('transaction') }),
      ];
      await until('all three are heard', async () => (await store(2n, 2n)) && heard.size === 3);
      for (const stop of stops) stop();
      await client.getChainId();
    });
  });
}
