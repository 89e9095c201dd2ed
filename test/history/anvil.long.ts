/** The same signed transactions go to anvil and to our node, and both answer Otterscan's API. */
import assert from 'node:assert/strict';
import { rpc } from '../support/devnet.js';
import { startAnvil } from '../support/foundry.js';
import { hex } from '../support/probe.js';
import { startRpcNode } from '../support/rpc-node.js';
import { attachIndex } from './indexed-node.js';
import { openShop } from './shop.js';

const CUSTOMER = `0x${'c1'.repeat(20)}`;

describe("Otterscan's API, beside anvil's", function () {
  this.timeout(120_000);
  let node, anvil, indexed, market, maze, sender;
  const sent = {};

  const both = (...call) => Promise.all([node.call(...call), rpc(anvil.url, ...call)]);

  async function same(view, ...call) {
    const [ours, theirs] = await both(...call);
    assert.deepEqual(view(ours), view(theirs), call.join(' '));
    return ours;
  }
  const whole = (answer) => answer;
  const only =
    (...names) =>
    (answer) =>
      names.map((name) => answer[name]);
  const transaction = only('hash', 'from', 'to', 'value', 'nonce', 'blockNumber', 'type');
  const receipt = only('transactionHash', 'status', 'gasUsed', 'contractAddress');

  /** Puts these into one block on each chain, and gives our last receipt. */
  async function transact(...batch) {
    let hash;
    for (const fields of batch) {
      const nonce = node.pool.pendingNonce(sender);
      const { hex: raw } = node.signers[0].sign({ nonce, gas: 5e6, ...fields });
      hash = await same(whole, 'eth_sendRawTransaction', raw);
    }
    await Promise.all([node.mine(), rpc(anvil.url, 'evm_mine')]);
    return node.call('eth_getTransactionReceipt', hash);
  }

  before(async () => {
    node = await startRpcNode();
    sender = node.signers[0].address;
    anvil = await startAnvil('--chain-id', '23737', '--hardfork', 'prague', '--no-mining');
    indexed = await attachIndex(node);
    market = await openShop(transact);
    maze = await market.deploy('Maze');
    const { shop } = market;
    const front = await market.deploy('Front', shop.address);
    const scenarios = {
      payment: { to: CUSTOMER, value: 1, gas: 21_000 },
      purchase: { ...shop('serve', CUSTOMER), value: 5 },
      proxied: { ...shop('reserve', 1), to: front.address },
      customError: shop('reserve', 9),
      outOfGas: { ...shop('serve', CUSTOMER), gas: 30_000 },
      maze: { ...maze('forgive', CUSTOMER), value: 50 },
    };
    for (const [name, fields] of Object.entries(scenarios)) {
      sent[name] = (await transact(fields)).transactionHash;
    }
    await transact(...[1, 2, 3].map((value) => ({ ...shop('serve', CUSTOMER), value })));
    await indexed.caughtUp();
  });

  after(async () => {
    await indexed?.close();
    await Promise.all([node?.close(), anvil?.stop()]);
  });

  it('has the same level, code, creators and nonces', async () => {
    assert.equal(await same(whole, 'ots_getApiLevel'), 8);
    const [ember] = await node.call('ots_getInternalOperations', sent.maze);
    for (const address of [market.shop.address, ember.to, sender]) {
      await same(whole, 'ots_hasCode', address, 'latest');
      await same(whole, 'ots_getContractCreator', address);
    }
    assert.equal(await same(whole, 'ots_hasCode', market.shop.address, 1), false);
    for (const nonce of [0, 7, 99]) {
      await same(whole, 'ots_getTransactionBySenderAndNonce', sender, nonce);
    }
  });

  it('has the same errors', async () => {
    for (const hash of Object.values(sent)) await same(whole, 'ots_getTransactionError', hash);
    assert.equal((await node.call('ots_getTransactionError', sent.customError)).length, 2 + 2 * 68);
  });

  it('has the same calls, and also the creations and self-destructs that anvil leaves out', async () => {
    const fields = only('type', 'depth', 'from', 'to', 'input', 'output');
    // Otterscan shows any value as a payment, which that of a DELEGATECALL is not.
    const view = (entries) =>
      entries
        .filter(({ type }) => type.includes('CALL'))
        .map((each) => [...fields(each), each.type === 'DELEGATECALL' || each.value]);
    for (const hash of Object.values(sent)) await same(view, 'ots_traceTransaction', hash);
    const types = (await node.call('ots_traceTransaction', sent.maze)).map(({ type }) => type);
    assert.deepEqual(
      types.filter((type) => !type.includes('CALL')),
      ['CREATE', 'SELFDESTRUCT', 'CREATE', 'CREATE2', 'CREATE', 'SELFDESTRUCT'],
    );
  });

  it("has the same operations, without the transaction's own and those that were reverted", async () => {
    const inner = (operations) => operations.filter(({ from }) => from !== sender);
    for (const [name, hash] of Object.entries(sent)) {
      if (name !== 'maze') await same(inner, 'ots_getInternalOperations', hash);
    }
    const [ours, theirs] = await both('ots_getInternalOperations', sent.maze);
    const [created, nest, ember, destroyed] = ours;
    // Its first four are the transaction's and `regret`'s. It lacks a CREATE2 that self-destructs.
    assert.deepEqual(theirs.slice(4), [created, destroyed, ember]);
    assert.deepEqual([nest.type, nest.to], [3, destroyed.from]);
  });

  it('has the same blocks', async () => {
    const head = node.store.head().number;
    const header = only('number', 'gasUsed', 'transactionsRoot', 'receiptsRoot');
    const details = ({ block, issuance }) => [header(block), block.transactionCount, issuance];
    await same(header, 'erigon_getHeaderByNumber', head);
    const found = await same(details, 'ots_getBlockDetails', head);
    assert.deepEqual(await node.call('ots_getBlockDetailsByHash', found.block.hash), found);
    const receipts = await node.call('eth_getBlockReceipts', hex(head));
    const fees = receipts.map((each) => BigInt(each.gasUsed) * BigInt(each.effectiveGasPrice));
    assert.equal(BigInt(found.totalFees), fees[0] + fees[1] + fees[2]);

    const page = ({ fullblock, receipts }) => [
      fullblock.transactions.map(transaction),
      receipts.map(receipt),
    ];
    await same(page, 'ots_getBlockTransactions', head, 0, 25);
    // Otterscan reverses each page, so its first one must hold the block's last transactions.
    const pages = [0, 1, 2].map((number) => node.call('ots_getBlockTransactions', head, number, 2));
    assert.deepEqual(
      (await Promise.all(pages)).map((each) => each.receipts.map((r) => r.transactionIndex)),
      [['0x1', '0x2'], ['0x0'], []],
    );
  });

  it('has the same history', async () => {
    const page = ({ txs, receipts }) =>
      txs.map((each, i) => [transaction(each), receipt(receipts[i])]);
    // Searching forward, anvil lists a block's oldest first, where the specification has its newest.
    const sorted = (answer) => page(answer).sort();
    for (const address of [CUSTOMER, market.badge.address, maze.address, sender]) {
      for (const block of [0, 12])
        await same(page, 'ots_searchTransactionsBefore', address, block, 25);
      for (const block of [0, 8])
        await same(sorted, 'ots_searchTransactionsAfter', address, block, 25);
    }
  });
});
