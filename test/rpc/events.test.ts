import assert from 'node:assert/strict';
import { once } from 'node:events';
import fc from 'fast-check';
import { WebSocket } from 'ws';
import * as limits from '../../src/rpc/protocol/limits.js';
import { hex, PROBE, probeAt, probeInterface, word } from '../support/probe.js';
import { startRpcNode, type RpcNode } from '../support/rpc-node.js';
import { until } from '../support/wait.js';

const STORED = probeInterface.getEvent('Stored')!.topicHash;

describe('logs, filters and subscriptions', () => {
  let node: RpcNode, call, addresses, probe, other;

  before(async () => {
    ({ call } = node = await startRpcNode());
    const deploy = async () =>
      (await node.transact({ to: '0x', data: PROBE.bytecode })).contractAddress;
    addresses = [await deploy(), await deploy()];
    [probe, other] = addresses.map(probeAt);
  });
  after(() => node.close());

  async function connect() {
    const socket = new WebSocket(node.url.replace('http', 'ws'));
    const messages: { id?; result?; error?; params? }[] = [];
    socket.on('message', (text) => messages.push(JSON.parse(String(text))));
    await once(socket, 'open');
    let sent = 0;
    function ask(method, ...params) {
      const id = ++sent;
      socket.send(JSON.stringify({ jsonrpc: '2.0', id, method, params }));
      return until('the answer', () => messages.find((message) => message.id === id));
    }
    const subscribe = async (...params) => (await ask('eth_subscribe', ...params)).result;
    const received = (id) =>
      messages
        .filter(({ params }) => params?.subscription === id)
        .map(({ params }) => params.result);
    return { socket, ask, subscribe, received };
  }

  it('finds the logs that a scan of the receipts finds', async () => {
    const all: { address; topics; blockNumber; blockHash }[] = [];
    for (let block = 0; block < 9; block++) {
      await node.send(probe('storeMany', block % 3, 2, 1), node.signers[block % 2]);
      if (block % 2) await node.send(other('store', block % 4, 1));
      await node.mine();
      all.push(...(await call('eth_getBlockReceipts', 'latest')).flatMap(({ logs }) => logs));
    }
    const senders = node.signers.slice(0, 3).map(({ address }) => word(address));
    const choice = (values) => fc.oneof(fc.constantFrom(null, ...values), fc.subarray(values));
    const allows = (wanted, value) =>
      [wanted ?? []].flat().length === 0 || [wanted].flat().includes(value);
    const topics = fc.tuple(choice([STORED]), choice(senders), choice([0, 1, 2, 3].map(word)));
    const range = fc.tuple(fc.nat(11), fc.nat(11)).map((ends) => ends.sort((a, b) => a - b));
    await fc.assert(
      fc.asyncProperty(choice(addresses), topics, range, async (address, topics, [first, last]) => {
        const expected = all.filter(
          (log) =>
            first <= +log.blockNumber &&
            +log.blockNumber <= last &&
            allows(address, log.address) &&
            topics.every((wanted, position) => allows(wanted, log.topics[position])),
        );
        const filter = { address, topics, fromBlock: hex(first), toBlock: hex(last) };
        assert.deepEqual(await call('eth_getLogs', filter), expected);
      }),
      { seed: 4, numRuns: 100 },
    );
    assert.deepEqual(await call('eth_getLogs', { blockHash: all[0].blockHash }), all.slice(0, 2));
    assert.deepEqual(await call('eth_getLogs', {}), all.slice(-2));
    assert.deepEqual(await call('eth_getLogs', { topics: [null, null, null, null] }), []);
  });

  it('refuses a range that is backwards, or that it cannot answer whole yet', async () => {
    const refusals = [
      [/invalid block range params/, { fromBlock: '0x2', toBlock: '0x1' }],
      [/invalid block range params/, { toBlock: '0x1' }],
      [/block range extends beyond current head block/, { toBlock: '0xffff' }],
    ];
    for (const [message, range] of refusals) {
      await assert.rejects(call('eth_getLogs', range), { code: -32602, message });
    }
    assert.deepEqual(await call('eth_getLogs', { fromBlock: '0xffff', toBlock: 'latest' }), []);
    await assert.rejects(call('eth_getLogs', { blockHash: word(1) }), /unknown block/);
  });

  it('gives each change to a filter once', async () => {
    const query = { address: addresses[0], fromBlock: 'earliest' };
    const ids = [
      await call('eth_newBlockFilter'),
      await call('eth_newPendingTransactionFilter'),
      await call('eth_newFilter', query),
    ];
    const poll = () => Promise.all(ids.map((id) => call('eth_getFilterChanges', id)));
    const receipts = [
      await node.transact(probe('store', 1, 1)),
      await node.transact(other('store', 1, 1)),
    ];
    assert.deepEqual(await poll(), [
      receipts.map(({ blockHash }) => blockHash),
      receipts.map(({ transactionHash }) => transactionHash),
      receipts[0].logs,
    ]);
    assert.deepEqual(await poll(), [[], [], []]);
    assert.deepEqual(await call('eth_getFilterLogs', ids[2]), await call('eth_getLogs', query));
    for (const id of ids) assert.equal(await call('eth_uninstallFilter', id), true);
    assert.equal(await call('eth_uninstallFilter', ids[0]), false);
    await assert.rejects(poll(), { code: -32000, message: 'filter not found' });
  });

  it('pushes heads, logs and pending transactions until told to stop', async () => {
    const { ask, subscribe, received } = await connect();
    const heads = await subscribe('newHeads');
    const logs = await subscribe('logs', { address: addresses[0] });
    const hashes = await subscribe('newPendingTransactions');
    const whole = await subscribe('newPendingTransactions', true);
    const first = await node.transact(probe('storeMany', 1, 2, 2));
    await until('the logs', () => received(logs).length === 2);
    assert.equal((await ask('eth_unsubscribe', logs)).result, true);
    const second = await node.transact(probe('store', 1, 3));
    await until('both', () => [heads, whole].every((id) => received(id).length === 2));
    const sent = [first.transactionHash, second.transactionHash];
    assert.deepEqual(received(logs), first.logs);
    assert.deepEqual(received(hashes), sent);
    assert.deepEqual(
      received(whole).map(({ hash }) => hash),
      sent,
    );
    assert.deepEqual(
      received(heads).map(({ hash }) => hash),
      [first.blockHash, second.blockHash],
    );
    assert.equal((await (await connect()).ask('eth_unsubscribe', heads)).result, false);
    await assert.rejects(call('eth_subscribe', 'newHeads'), /notifications not supported/);
  });

  it('pushes the receipts of each block, or only those that are named', async () => {
    const { ask, subscribe, received } = await connect();
    const hashes = [await node.send(), await node.send()];
    const all = await subscribe('transactionReceipts');
    const named = await subscribe('transactionReceipts', { transactionHashes: [hashes[1]] });
    await node.mine([]);
    await node.mine();
    await until('both', () => received(all).length > 0 && received(named).length > 0);
    const receipts = await call('eth_getBlockReceipts', 'latest');
    assert.deepEqual([received(all), received(named)], [[receipts], [[receipts[1]]]]);
    assert.equal(
      (await ask('eth_subscribe', 'newHeads', { includeTransactions: true })).error.code,
      -32602,
    );
  });

  it('bounds subscriptions and filters', async () => {
    const { ask, socket } = await connect();
    const refusedOf = async (limit, ...request) => {
      const answers = await Promise.all(Array.from({ length: limit + 1 }, () => ask(...request)));
      return answers.filter(({ error }) => error).map(({ error }) => error.code);
    };
    const { MAX_SOCKET_SUBSCRIPTIONS, MAX_FILTERS } = limits;
    assert.deepEqual(
      await refusedOf(MAX_SOCKET_SUBSCRIPTIONS, 'eth_subscribe', 'newHeads'),
      [-32005],
    );
    const spare = await call('eth_newBlockFilter');
    assert.deepEqual(await refusedOf(MAX_FILTERS - 1, 'eth_newBlockFilter'), [-32005]);
    await call('eth_uninstallFilter', spare);
    socket.close();
  });

  it('refuses too many logs with a range that fits, and spreads them over polls', async () => {
    const id = await call('eth_newFilter', {});
    const fromBlock = hex(node.store.head().number + 1);
    const half = { ...probe('shout', limits.MAX_RESULTS / 2), gas: 15e6 };
    await node.transact(half);
    const { blockNumber: toBlock } = await node.transact(half);
    await node.transact(probe('shout', 1));
    await assert.rejects(call('eth_getLogs', { fromBlock }), {
      code: -32005,
      message: new RegExp(`\\[${fromBlock}, ${toBlock}\\]$`),
    });
    assert.equal((await call('eth_getLogs', { fromBlock, toBlock })).length, limits.MAX_RESULTS);
    assert.equal((await call('eth_getFilterChanges', id)).length, limits.MAX_RESULTS);
    assert.equal((await call('eth_getFilterChanges', id)).length, 1);
  });
});
