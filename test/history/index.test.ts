import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AddressIndex } from '../../src/history/address-index.js';
import { Indexer } from '../../src/history/indexer.js';
import { blockOf, INDEX_FORMAT } from '../../src/history/records.js';
import { openDatabase } from '../../src/storage/database.js';
import { MIN_HISTORY_BLOCKS } from '../../src/storage/history.js';
import { scratchFolder } from '../support/devnet.js';
import { hex, PROBE, probeAt } from '../support/probe.js';
import { startRpcNode } from '../support/rpc-node.js';
import { ETHER } from '../support/signer.js';
import { until } from '../support/wait.js';
import { attachIndex } from './indexed-node.js';
import { contractAt, deployment, openShop } from './shop.js';

const someone = (digits: string) => `0x${digits.repeat(20)}`;
const hashesOf = ({ txs }) => txs.map(({ hash }) => hash);

/** The plain twin of the index's recorder: the same operations, read from a full call trace. */
function operationsIn(frame, depth = 0) {
  if (frame.error) return [];
  const type = ['CALL', 'SELFDESTRUCT', 'CREATE', 'CREATE2'].indexOf(frame.type);
  const counts = depth > 0 && (type > 0 || (type === 0 && frame.value !== '0x0'));
  const { from, to, value, calls = [] } = frame;
  const inner = calls.flatMap((call) => operationsIn(call, depth + 1));
  return counts ? [{ type, from, to, value }, ...inner] : inner;
}

describe('the address index', () => {
  let node, indexed, market, maze, sender;
  const history = (address, block = 0, size = 25, direction = 'Before') =>
    node.call(`ots_searchTransactions${direction}`, address, block, size);
  async function transact(fields) {
    const receipt = await node.transact(fields);
    await indexed.caughtUp();
    return receipt;
  }

  before(async () => {
    node = await startRpcNode();
    sender = node.signers[0].address;
    indexed = await attachIndex(node);
    market = await openShop(node.transact);
    maze = await market.deploy('Maze');
  });
  after(async () => {
    await indexed.close();
    await node.close();
  });

  it('finds DXN, a token, an NFT and ERC-1155 ids that came through a contract', async () => {
    const { shop, coin, badge, gear } = market;
    const customer = someone('c1');
    const { transactionHash, logs } = await transact({
      ...shop('serve', customer),
      value: 5n * ETHER,
    });
    assert.deepEqual(hashesOf(await history(customer)), [transactionHash]);
    assert.deepEqual(await node.call('ots_getInternalOperations', transactionHash), [
      { type: 0, from: shop.address, to: customer, value: hex(5n * ETHER) },
    ]);
    const transfers = await node.call('dexon_listTransfersOfHolder', customer);
    assert.deepEqual(transfers.logs, logs.slice(0, 3).reverse());
    assert.deepEqual((await node.call('dexon_listTransfersOfToken', badge.address)).logs, [
      logs[1],
    ]);
    const expected = [
      { token: coin.address, standard: 'ERC-20', ids: [], hasMoreIds: false },
      { token: badge.address, standard: 'ERC-721', ids: ['0x1'], hasMoreIds: false },
      { token: gear.address, standard: 'ERC-1155', ids: ['0x3', '0x8'], hasMoreIds: false },
    ].sort((a, b) => a.token.localeCompare(b.token));
    assert.deepEqual((await node.call('dexon_listTokens', customer)).tokens, expected);
    const rest = await node.call('dexon_listTokens', customer, expected[0].token);
    assert.deepEqual(rest, { tokens: expected.slice(1), lastPage: true });
  });

  it('forgets an NFT that its holder has passed on', async () => {
    const { badge } = market;
    const idsOf = async (holder) =>
      (await node.call('dexon_listTokens', holder)).tokens.find((t) => t.token === badge.address)
        ?.ids;
    await transact(badge('mint', sender, 77));
    await transact(badge('transferFrom', sender, sender, 77));
    assert.deepEqual(await idsOf(sender), [hex(77)]);
    await transact(badge('transferFrom', sender, someone('c2'), 77));
    assert.deepEqual([await idsOf(sender), await idsOf(someone('c2'))], [undefined, [hex(77)]]);
  });

  it('keeps the operations that the call tracer shows, and none that was reverted', async () => {
    const probe = probeAt((await transact({ to: '0x', data: PROBE.bytecode })).contractAddress);
    for (const call of [maze('forgive', someone('d1')), probe('tour', someone('d1'))]) {
      const { transactionHash: hash, status } = await transact({ ...call, value: 50 });
      assert.equal(status, '0x1');
      const frame = await node.call('debug_traceTransaction', hash, { tracer: 'callTracer' });
      const operations = await node.call('ots_getInternalOperations', hash);
      assert.deepEqual(operations, operationsIn(frame));
      assert.equal(operations.length, 4);
      assert.equal(hashesOf(await history(someone('d1')))[0], hash);
    }
  });

  it('names the creator of a contract, and of nothing else', async () => {
    const { transactionHash: hash } = await transact({ ...maze('forgive', sender), value: 51 });
    const [ember, nest, inner] = await node.call('ots_getInternalOperations', hash);
    const creatorOf = (address) => node.call('ots_getContractCreator', address);
    assert.deepEqual(await creatorOf(ember.to), { hash, creator: maze.address });
    assert.deepEqual(await creatorOf(inner.to), { hash, creator: nest.to });
    assert.equal((await creatorOf(maze.address)).creator, sender);
    assert.deepEqual([await creatorOf(nest.to), await creatorOf(sender)], [null, null]);
  });

  it('pages both ways without splitting a block, and finds a nonce', async () => {
    const payee = someone('e1');
    const signer = node.signers[1];
    const sent = [];
    const blocks = [];
    for (const count of [1, 3, 2, 1]) {
      for (let i = 0; i < count; i++)
        sent.unshift(await node.send({ to: payee, gas: 21_000 }, signer));
      blocks.push((await node.mine()).number);
    }
    await indexed.caughtUp();
    const page = async (...request) => {
      const { firstPage, lastPage, ...found } = await history(payee, ...request);
      return [hashesOf(found), firstPage, lastPage];
    };
    assert.deepEqual(await page(0, 2), [sent.slice(0, 3), true, false]);
    assert.deepEqual(await page(blocks[2], 2), [sent.slice(3, 6), false, false]);
    assert.deepEqual(await page(blocks[1], 2), [sent.slice(6), false, true]);
    assert.deepEqual(await page(0, 2, 'After'), [sent.slice(3), false, true]);
    assert.deepEqual(await page(blocks[1], 3, 'After'), [sent.slice(0, 3), true, false]);
    assert.deepEqual(await page(hex(2n ** 63n), 9), [sent, false, true]);
    assert.deepEqual(await page(hex(2n ** 63n), 9, 'After'), [[], true, false]);

    const list = async (page) => hashesOf(await node.call('dexon_listTransactions', page));
    assert.deepEqual(await list({ pageSize: 2 }), sent.slice(0, 2));
    const place = { block: blocks[1], index: 1 };
    assert.deepEqual(await list({ before: place, pageSize: 2 }), sent.slice(5));
    assert.deepEqual(await list({ after: place, pageSize: 2 }), sent.slice(2, 4));

    const byNonce = (nonce) =>
      node.call('ots_getTransactionBySenderAndNonce', signer.address, nonce);
    assert.deepEqual(
      [await byNonce(0), await byNonce(6), await byNonce(7)],
      [sent[6], sent[0], null],
    );
  });

  it('refuses a page of no size, of too great a size, or in two directions', async () => {
    for (const size of [0, 251]) await assert.rejects(history(sender, 0, size), /from 1 to 250/);
    const place = { block: 1, index: 0 };
    await assert.rejects(
      node.call('dexon_listTransactions', { before: place, after: place }),
      /not both/,
    );
  });

  it("lets no stranger make an address's page too large to send", async () => {
    const victim = someone('f1');
    for (let i = 0; i < 3; i++) await transact({ ...maze('shout', victim, 900_000), gas: 1e7 });
    const { receipts } = await history(victim);
    const shape = receipts.map(({ logs, abridged }) => [logs.length, abridged]);
    assert.deepEqual(shape, [
      [1, undefined],
      [1, undefined],
      [0, true],
    ]);

    const ids = Array.from({ length: 520 }, () => 1);
    const { status } = await transact({ ...market.gear('mint', victim, ids, ids), gas: 1e7 });
    assert.equal(status, '0x1');
    assert.deepEqual((await node.call('dexon_listTransfersOfHolder', victim)).logs, []);
  });

  it('gives an error that is too long to keep by running the transaction again', async () => {
    const { transactionHash, blockNumber } = await transact(maze('wail', 2000));
    assert.equal(indexed.index.effects({ number: Number(blockNumber), index: 0 }).error, undefined);
    assert.equal(
      await node.call('ots_getTransactionError', transactionHash),
      `0x${'00'.repeat(2000)}`,
    );
  });

  it('is rebuilt if it is damaged, and never says "none" while it is behind', async () => {
    const before = await history(sender, 0, 250);
    await indexed.close();
    writeFileSync(join(indexed.dir, 'FORMAT'), '?');
    indexed = await attachIndex(node, indexed.dir);
    assert.match(indexed.log.join(), /cannot be read, so it is being rebuilt/);
    await indexed.caughtUp();
    assert.deepEqual(await history(sender, 0, 250), before);

    const empty = await openDatabase(scratchFolder(), INDEX_FORMAT);
    const writer = { progress: new Indexer(node.store, empty).progress, reach: async () => {} };
    node.backend.addressIndex = new AddressIndex(node.store, empty, writer);
    const byNonce = () => node.call('ots_getTransactionBySenderAndNonce', sender, 0);
    await assert.rejects(byNonce(), /still being built: it is at block 0 of/);
    await empty.close();
    await assert.rejects(byNonce(), /cannot be read; delete/);
    node.backend.addressIndex = undefined;
    await assert.rejects(byNonce(), /runs with --address-index/);
    assert.equal(await node.call('dexon_indexStatus'), null);
  });

  it('starts over on another chain, and says what pruned state hides from it there', async () => {
    const other = await startRpcNode({ historyMs: 1000 });
    const { contractAddress, transactionHash: made } = await other.transact(deployment('Maze'));
    const call = contractAt('Maze', contractAddress);
    const forgive = (value) => other.transact({ ...call('forgive', someone('a1')), value });
    const prune = ({ blockNumber }) =>
      until('its state is pruned', async () => {
        await other.mine([], { afterMs: 60_000 });
        return other.store.extent().oldestState > Number(blockNumber);
      });
    const hidden = await forgive(50);
    await prune(hidden);
    await indexed.close();
    const late = await attachIndex(other, indexed.dir);
    try {
      await late.caughtUp();
      assert.match(late.log.join('\n'), /does not match.*\n.*inside contracts in blocks 1 to 2,/);
      const { untraced } = await other.call('dexon_indexStatus');
      assert.deepEqual(untraced, { firstBlock: '0x1', lastBlock: '0x2', transactions: '0x2' });
      const search = async (address) =>
        hashesOf(await other.call('ots_searchTransactionsBefore', address, 0, 25));
      assert.deepEqual(await search(contractAddress), [hidden.transactionHash, made]);
      await assert.rejects(
        other.call('ots_getInternalOperations', hidden.transactionHash),
        /--archive/,
      );

      // What it has seen once outlasts the state.
      const seen = await forgive(51);
      await late.caughtUp();
      const failed = await other.transact(call('wail', 2));
      await late.caughtUp();
      await prune(failed);
      assert.deepEqual(await search(someone('a1')), [seen.transactionHash]);
      assert.equal((await other.call('ots_getInternalOperations', seen.transactionHash)).length, 4);
      assert.equal(await other.call('ots_getTransactionError', failed.transactionHash), '0x0000');
    } finally {
      await late.close();
      await other.close();
    }
  });

  it('begins at the first block of a bounded history, and deletes what falls out of it', async () => {
    const other = await startRpcNode({ historyMs: 1, historyBlocks: MIN_HISTORY_BLOCKS });
    const [early, late] = await Promise.all(
      [0, 1].map(() => openDatabase(scratchFolder(), INDEX_FORMAT)),
    );
    try {
      await other.transact({ gas: 21_000 });
      await new Indexer(other.store, early).advance();
      while (other.store.firstBlock() < 2) await other.mine([]);
      const { blockNumber } = await other.transact({ gas: 21_000 });
      for (const db of [early, late]) {
        const indexer = new Indexer(other.store, db);
        await indexer.advance();
        const { firstBlock, lastBlock } = new AddressIndex(other.store, db, indexer).status();
        assert.deepEqual([firstBlock, lastBlock], [other.store.firstBlock(), Number(blockNumber)]);
        const blocks = (await db.entries()).flatMap(([key, value]) => blockOf(key, value) ?? []);
        assert.deepEqual(blocks, [lastBlock, lastBlock]);
      }
    } finally {
      await Promise.all([early.close(), late.close(), other.close()]);
    }
  });
});
