import assert from 'node:assert/strict';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import {
  Faucet,
  FAUCET_AMOUNT,
  FAUCET_WINDOW_MS,
  MAX_PAYMENTS_IN_WINDOW,
} from '../../src/explorer/faucet.js';
import { testSpec } from '../support/chain.js';
import { startRpcNode } from '../support/rpc-node.js';
import { genesis, serveExplorer } from './explorer-node.js';

const CHECKSUMMED = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed';
const payee = (index) => `0x${String(index).padStart(40, 'a')}` as const;

describe('the faucet', () => {
  let node, explorer;
  const balanceOf = (address) => node.store.account(address.toLowerCase()).balance;

  before(async () => {
    node = await startRpcNode();
    explorer = await serveExplorer(node);
  });
  after(async () => {
    explorer.close();
    await node.close();
  });

  it('pays an address once a minute, however it is spelled', async () => {
    const { hash } = await (await explorer.drip({ address: ` ${CHECKSUMMED}\n` })).json();
    const again = await explorer.drip({ address: CHECKSUMMED.toLowerCase() });
    assert.equal(again.status, 429);
    assert.match(again.headers.get('retry-after'), /^\d+$/);
    await node.mine();
    assert.equal(node.store.transaction(hash).succeeded, true);
    assert.equal(balanceOf(CHECKSUMMED), FAUCET_AMOUNT);
  });

  it('pays so many at once and no more, each with its own nonce, until the window passes', async () => {
    let nowMs = 0;
    const faucet = new Faucet(node.backend, () => nowMs);
    const payees = Array.from({ length: MAX_PAYMENTS_IN_WINDOW + 3 }, (_, index) => payee(index));
    await Promise.allSettled(payees.map((address) => faucet.pay(address)));
    await node.mine();
    assert.deepEqual(
      payees.map(balanceOf),
      payees.map((_, index) => (index < MAX_PAYMENTS_IN_WINDOW ? FAUCET_AMOUNT : 0n)),
    );
    nowMs = FAUCET_WINDOW_MS - 1;
    await assert.rejects(faucet.pay(payee(99)), { message: /busy/, retryAfterSeconds: 1 });
    nowMs++;
    await faucet.pay(payee(0));
    await node.mine();
    assert.equal(balanceOf(payee(0)), 2n * FAUCET_AMOUNT);
  });

  it('refuses what is not an address in JSON', async () => {
    const mistyped = CHECKSUMMED.replace('5aA', '5aa');
    for (const address of [mistyped, CHECKSUMMED.slice(2), '0x12', '', 7, null, [payee(50)]]) {
      assert.equal((await explorer.drip({ address })).status, 400);
    }
    assert.equal((await explorer.drip({ address: payee(50) }, 'text/plain')).status, 400);
    assert.equal((await explorer.drip({ address: payee(50), more: 'x'.repeat(2000) })).status, 413);
    assert.equal(node.pool.counts().pending, 0);
  });

  it('says when it is empty, and does not count that as a payment', async () => {
    const spec = await testSpec(new Map([[devnetAccounts().at(-1)!.address, { balance: 1n }]]));
    const poor = await startRpcNode({ spec });
    try {
      const faucet = new Faucet(poor.backend);
      await assert.rejects(faucet.pay(payee(1)), /cannot pay: insufficient funds/);
      await assert.rejects(faucet.pay(payee(1)), /cannot pay: insufficient funds/);
    } finally {
      await poor.close();
    }
  });

  it('exists only if the setting is on, which only a development network may do', async () => {
    const without = await serveExplorer(node, { hasFaucet: false });
    const [answer, network] = await Promise.all([
      without.drip({ address: payee(60) }),
      without.json('/explorer/network'),
    ]).finally(without.close);
    assert.equal(answer.status, 404);
    assert.equal(network.faucetAmount, undefined);
    await assert.rejects(serveExplorer(node, { genesis: { ...genesis, development: false } }), {
      name: 'UserError',
      message: /only a development network/,
    });
  });
});
