/** Runs last, by its name, on the chain that the other suites have filled. */
import assert from 'node:assert/strict';
import { keccak256 } from 'ethers';
import { blockNumber } from '../support/devnet.js';
import { hex, PROBE, probeAt, word } from '../support/probe.js';
import { recomputeBlock } from '../support/recompute.js';
import { until } from '../support/wait.js';
import { call, deploy, mined, newWallet, proxy } from './network.js';
import { faultOf, specification } from './schemas.js';

const LEFT_OUT = ['debug_getBadBlocks', 'eth_getBlockAccessList', 'debug_getRawBlockAccessList'];

describe('the whole chain', () => {
  it('has answered each method of execution-apis within its schema', async function () {
    if (!specification) this.skip();
    const wallet = newWallet();
    const probe = await deploy(wallet, PROBE);
    const filter = await call('eth_newFilter', { address: probe.target, fromBlock: 'earliest' });
    const { hash, blockHash, blockNumber, index } = await mined(probe.store(1, 1));
    await wallet.sendTransaction({ to: wallet, nonce: 1000 });
    const [number, { address }] = [hex(blockNumber), wallet];
    const request = { from: address, ...probeAt(probe.target)('store', 2, 2) };
    const failing = probeAt(probe.target)('fail', 4);
    const simulation = {
      blockStateCalls: [{ calls: [request, failing] }],
      returnFullTransactions: true,
    };
    const params = {
      eth_getBlockByHash: [blockHash, true],
      eth_getBlockByNumber: [number, false],
      eth_getBlockTransactionCountByHash: [blockHash],
      eth_getTransactionByBlockHashAndIndex: [blockHash, hex(index)],
      eth_getTransactionByBlockNumberAndIndex: [number, hex(index)],
      eth_feeHistory: ['0x4', number, [25, 75]],
      eth_simulateV1: [simulation],
      eth_getStorageAt: [probe.target, '0x0'],
      eth_getStorageValues: [{ [probe.target]: [word(0)] }],
      eth_getProof: [probe.target, ['0x0'], number],
      eth_getLogs: [{ blockHash }],
      eth_newFilter: [{}],
      eth_sign: [address, '0x01'],
      eth_sendTransaction: [{ ...request, from: newWallet().address }],
      eth_uninstallFilter: ['0x1'],
      eth_sendRawTransaction: [
        await wallet.signTransaction(await wallet.populateTransaction(request)),
      ],
      debug_traceBlockByHash: [blockHash, { enableMemory: true }],
      debug_traceTransaction: [hash, { enableMemory: true, enableReturnData: true }],
    };
    const byName = {
      Block: number,
      Transaction: request,
      'Transaction hash': hash,
      'Filter identifier': filter,
    };
    for (const { name, params: declared } of specification.methods) {
      if (LEFT_OUT.includes(name)) {
        await assert.rejects(call(name), { code: -32601 });
        continue;
      }
      const first = declared.slice(0, 1).map(({ name }) => byName[name] ?? address);
      assert.notEqual(await call(name, ...(params[name] ?? first)), null, name);
      assert.ok(proxy.validated.has(name), `${name}: ${proxy.faults}`);
    }
    const receipt = await call('eth_getTransactionReceipt', hash);
    assert.ok(faultOf('eth_getTransactionReceipt', [], { ...receipt, extra: 1 }), 'a control');
  });

  it('has epochs that follow one another, each sealed by its own key', async () => {
    const second = await until('the second epoch', () => call('dexon_getEpoch', '0x1'));
    const first = await call('dexon_getEpoch', '0x0');
    assert.equal(Number(second.firstBlock), Number(first.lastBlock) + 1);
    const last = await call('dexon_getDelivery', first.lastBlock);
    const next = await until('its first block', () => call('dexon_getDelivery', second.firstBlock));
    assert.equal(second.startMs, last.timestampMs);
    assert.deepEqual([last.epoch, last.seal.publicKey], ['0x0', first.groupPublicKey]);
    assert.deepEqual([next.epoch, next.seal.publicKey], ['0x1', second.groupPublicKey]);
    const { mixHash } = await call('eth_getBlockByNumber', second.firstBlock, false);
    assert.equal(mixHash, keccak256(next.seal.signature));
  });

  it('recomputes from its own answers, and holds each transaction once', async () => {
    const hashes: string[] = [];
    let parentHash = word(0);
    for (let number = 0, head = await blockNumber(proxy.url); number <= head; number++) {
      const block = await recomputeBlock(call, number);
      assert.equal(block.parentHash, parentHash);
      parentHash = block.hash;
      hashes.push(...block.transactions.map(({ hash }) => hash));
    }
    assert.equal(new Set(hashes).size, hashes.length);
  });
});
