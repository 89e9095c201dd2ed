import assert from 'node:assert/strict';
import { hex } from '../support/probe.js';
import { startRpcNode, type RpcNode } from '../support/rpc-node.js';
import { until } from '../support/wait.js';

describe('RPC on a node that has pruned old state', () => {
  it('says so to every method that needs it, and still serves the blocks', async () => {
    const node = await startRpcNode({ historyMs: 1000 });
    try {
      const receipt = await node.transact();
      const { from, blockNumber, transactionHash } = receipt;
      await until('it is pruned', async () => {
        await node.mine(undefined, { afterMs: 60_000 });
        return node.store.extent().oldestState > Number(blockNumber);
      });
      const requests = [
        ['eth_getBalance', from, blockNumber],
        ['eth_getProof', from, [], blockNumber],
        ['eth_call', { to: from }, blockNumber],
        ['eth_estimateGas', { to: from }, blockNumber],
        ['eth_simulateV1', { blockStateCalls: [{}] }, blockNumber],
        ['debug_traceTransaction', transactionHash],
      ];
      const refusal = { code: -32000, message: /^historical state .* --archive$/ };
      for (const [method, ...params] of requests) {
        await assert.rejects(node.call(method, ...params), refusal, method);
      }
      assert.deepEqual(await node.call('eth_getTransactionReceipt', transactionHash), receipt);
      const { state, blocks } = await node.call('eth_capabilities');
      const oldestState = hex(node.store.extent().oldestState);
      assert.deepEqual([state.oldestBlock, blocks.oldestBlock], [oldestState, '0x0']);
    } finally {
      await node.close();
    }
  });
});

describe('RPC on a node that has a first block', () => {
  let node: RpcNode, old, first: number;

  before(async () => {
    node = await startRpcNode({ historyBlocks: 4, archive: true });
    old = await node.transact();
    await until('it is pruned', async () => (await node.mine()) && node.store.firstBlock() > 3);
    first = node.store.firstBlock();
  });
  after(() => node.close());

  it('names it to every request for an earlier block or its logs', async () => {
    const { blockNumber: number, blockHash: hash, from } = old;
    const filter = await node.call('eth_newFilter', { fromBlock: number });
    const requests = [
      ['eth_getBlockByNumber', number, false],
      ['eth_getBlockByHash', hash, false],
      ['eth_getHeaderByHash', hash],
      ['eth_getBlockReceipts', number],
      ['eth_getBlockTransactionCountByHash', hash],
      ['eth_getTransactionByBlockNumberAndIndex', number, '0x0'],
      ['eth_getLogs', { fromBlock: 'earliest' }],
      ['eth_getLogs', { fromBlock: number, address: from }],
      ['eth_getLogs', { blockHash: hash }],
      ['eth_getFilterLogs', filter],
      ['eth_feeHistory', 1, number],
      ['eth_call', {}, { blockHash: hash }],
      ['debug_getRawBlock', number],
      ['debug_traceBlockByNumber', number],
      ['dexon_getDelivery', number],
    ];
    const refusal = {
      code: 4444,
      message: new RegExp(`^pruned history unavailable: .* first block is ${first};`),
    };
    for (const [method, ...params] of requests) {
      await assert.rejects(node.call(method, ...params), refusal, method);
    }
    assert.equal(await node.call('eth_getTransactionReceipt', old.transactionHash), null);
  });

  it('says so in its capabilities, and looks no further back by itself', async () => {
    const capabilities = await node.call('eth_capabilities');
    for (const kind of ['blocks', 'tx', 'receipts', 'logs']) {
      assert.equal(capabilities[kind].oldestBlock, hex(first));
    }
    assert.equal((await node.call('eth_feeHistory', 100, 'latest', [50])).oldestBlock, hex(first));
    assert.equal((await node.call('eth_config')).current.activationTime, 0);
    assert.equal((await node.call('dexon_getEpoch', 'latest')).epoch, '0x0');
  });

  it('gives code the hashes of earlier blocks', async () => {
    const request = { data: '0x6001405f5260205ff3' };
    assert.equal(await node.call('eth_call', request), old.blockHash);
    assert.equal(
      await node.call('eth_call', request, 'latest', null, { number: '0x2' }),
      old.blockHash,
    );
    const [{ calls }] = await node.call('eth_simulateV1', {
      blockStateCalls: [{ calls: [request] }],
    });
    assert.equal(calls[0].returnData, old.blockHash);
  });
});
