import assert from 'node:assert/strict';
import { hex } from '../support/probe.js';
import { startRpcNode } from '../support/rpc-node.js';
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
