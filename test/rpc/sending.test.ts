import assert from 'node:assert/strict';
import { hex, word } from '../support/probe.js';
import { startRpcNode, type RpcNode } from '../support/rpc-node.js';
import { ETHER, GWEI } from '../support/signer.js';
import { until } from '../support/wait.js';

describe('sending transactions over RPC', () => {
  let node: RpcNode, call, signer;
  let unused = 0;

  before(async () => ({ call } = node = await startRpcNode()));
  beforeEach(() => (signer = node.signers[unused++]));
  after(() => node.close());

  const send = (fields) => call('eth_sendRawTransaction', signer.sign(fields).hex);
  const statusOf = async (hash) => (await call('dexon_getTransactionStatus', hash)).status;

  it('shows a transaction at each stage of its way', async () => {
    const { hash, raw } = signer.sign({ nonce: 0 });
    assert.equal(await statusOf(hash), 'unknown');
    assert.equal(await send({ nonce: 0 }), hash);
    for (const stage of ['pending', 'ordered']) {
      const chain = hex(BigInt(hash) % 4n);
      assert.deepEqual(await call('dexon_getTransactionStatus', hash), { status: stage, chain });
      assert.equal((await call('eth_getTransactionByHash', hash)).blockNumber, null);
      assert.equal(await call('eth_getTransactionReceipt', hash), null);
      assert.equal(await call('eth_getTransactionCount', signer.address, 'pending'), '0x1');
      assert.equal(await call('eth_getTransactionCount', signer.address, 'latest'), '0x0');
      node.pool.markOrdered([hash]);
    }
    await node.mine([raw]);
    assert.equal(await statusOf(hash), 'executed');
    assert.equal((await call('eth_getTransactionReceipt', hash)).status, '0x1');
  });

  it('admits a batch in its order', async () => {
    const transactions = Array.from({ length: 100 }, (_, nonce) => signer.sign({ nonce }));
    const admitted: string[] = [];
    node.pool.on('admitted', ({ hash }) => admitted.push(hash));
    const hashes = transactions.map(({ hash }) => hash);
    const requests = transactions.map(({ hex }) => ['eth_sendRawTransaction', hex]);
    assert.deepEqual(await node.batch(requests), hashes);
    assert.deepEqual(admitted, hashes);
    assert.deepEqual((await node.mine()).executed, hashes);
  });

  it('refuses in the words that wallets know', async () => {
    await node.transact({}, signer);
    await send({ nonce: 1 });
    const refusals = {
      'nonce too low': { nonce: 0 },
      'already known': { nonce: 1 },
      'replacement transaction underpriced': { nonce: 1, value: 1n },
      'insufficient funds for gas * price + value': { nonce: 2, value: 10_000_000n * ETHER },
      'intrinsic gas too low': { nonce: 2, gas: 20_999 },
      'max fee per gas less than block base fee': { nonce: 2, tip: 0n, feeCap: 1n },
    };
    for (const [text, fields] of Object.entries(refusals)) {
      const error = await send(fields).catch((thrown) => thrown);
      assert.equal(error.code, -32000);
      assert.ok(error.message.startsWith(text), error.message);
    }
    await assert.rejects(call('eth_sendRawTransaction', '0x03c0'), /no blob transactions/);
    await node.mine();
  });

  it('refuses a tip that could pass 100 DXN, but not a high fee cap', async () => {
    const swapped = signer.sign({ nonce: 0, value: GWEI, tip: ETHER, feeCap: ETHER });
    const message =
      /^tx fee exceeds the configured cap: .* 20999\.\d+ DXN, .* 100 DXN.* --max-tip-dxn 0$/;
    for (const method of ['eth_sendRawTransaction', 'eth_sendRawTransactionSync']) {
      await assert.rejects(call(method, swapped.hex), { code: -32000, message });
    }
    assert.equal(await statusOf(swapped.hash), 'unknown');
    const atLimit = { nonce: 0, gas: 100_000, tip: ETHER / 1000n, feeCap: ETHER };
    await assert.rejects(send({ ...atLimit, tip: atLimit.tip + 1n }), /exceeds the configured cap/);
    await send(atLimit);
    await node.mine();

    const unlimited = await startRpcNode({}, { maxTipDxn: 0 });
    const sent = unlimited.call('eth_sendRawTransaction', swapped.hex);
    assert.equal(await sent.finally(unlimited.close), swapped.hash);
  });

  it('says why a transaction will not run', async () => {
    const replaced = await send({ nonce: 0 });
    await send({ nonce: 0, tip: 2n * GWEI, feeCap: 200n * GWEI });
    assert.match((await call('dexon_getTransactionStatus', replaced)).reason, /replaced/);
    await node.mine();
    const late = signer.sign({ nonce: 0, value: 1n });
    await node.chain.deliver([late.raw]);
    const { status, reason } = await call('dexon_getTransactionStatus', late.hash);
    assert.equal(status, 'dropped');
    assert.match(reason, /nonce too low/);
    assert.equal(await statusOf(word(1)), 'unknown');
  });

  it('lists the pool, with those behind a gap as queued', async () => {
    const [first, gapped] = [await send({ nonce: 0 }), await send({ nonce: 12 })];
    const pending = { 0: await call('eth_getTransactionByHash', first) };
    const queued = { 12: await call('eth_getTransactionByHash', gapped) };
    assert.deepEqual(await call('txpool_status'), { pending: '0x1', queued: '0x1' });
    assert.deepEqual(await call('txpool_contentFrom', signer.address), { pending, queued });
    assert.deepEqual(await call('txpool_content'), {
      pending: { [signer.address]: pending },
      queued: { [signer.address]: queued },
    });
    assert.deepEqual((await call('txpool_inspect')).queued, {
      [signer.address]: { 12: `${signer.address}: 0 wei + 21000 gas × 100000000000 wei` },
    });
    await node.mine();
  });

  describe('eth_sendRawTransactionSync', () => {
    it('answers with the receipt', async () => {
      const { hex: raw, hash } = signer.sign({ nonce: 0 });
      const receipt = call('eth_sendRawTransactionSync', raw);
      await until('it is in the pool', () => node.pool.find(hash));
      await node.mine();
      assert.deepEqual(await receipt, await call('eth_getTransactionReceipt', hash));
    });

    it('takes the default in place of a timeout that is not valid', async () => {
      const timeouts = [-1, 0, 1.5, 'soon', true, {}];
      const signed = timeouts.map((_, nonce) => signer.sign({ nonce }));
      const receipts = signed.map(({ hex }, i) =>
        call('eth_sendRawTransactionSync', hex, timeouts[i]),
      );
      await until('all are in the pool', () => signed.every(({ hash }) => node.pool.find(hash)));
      await node.mine();
      for (const { status } of await Promise.all(receipts)) assert.equal(status, '0x1');
    });

    it('gives the hash when time runs out, and keeps the transaction', async () => {
      const { hex: raw, hash } = signer.sign({ nonce: 1 });
      await assert.rejects(call('eth_sendRawTransactionSync', raw, 1), { code: 4, data: hash });
      assert.equal(await statusOf(hash), 'pending');
    });

    it('says at once that the transaction was dropped', async () => {
      const { hex: raw, hash } = signer.sign({ nonce: 1 });
      const answer = call('eth_sendRawTransactionSync', raw);
      const refusal = assert.rejects(answer, { code: -32000, message: /dropped: .*replaced/ });
      await until('it is in the pool', () => node.pool.find(hash));
      await send({ nonce: 1, tip: 2n * GWEI, feeCap: 200n * GWEI });
      await refusal;
    });
  });
});
