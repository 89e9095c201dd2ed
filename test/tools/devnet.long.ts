/** What people who come from anvil or Hardhat expect of a devnet. */
import assert from 'node:assert/strict';
import { createWalletClient, http, parseEther, parseGwei, publicActions } from 'viem';
import { privateKeyToAccount } from 'viem/accounts';
import { nodePaths } from '../../src/config/paths.js';
import { readSettings } from '../../src/config/read-settings.js';
import { defineDexonChain, dexonDevnet } from '../../src/index.js';
import { PROBE } from '../support/probe.js';
import { deploy, devnet, newWallet, provider, proxy } from './network.js';

const PAYEE = `0x${'34'.repeat(20)}` as const;

describe('a devnet', () => {
  let wallet, chain;

  before(() => {
    wallet = newWallet();
    chain = defineDexonChain({ ...dexonDevnet, rpcUrl: proxy.url });
  });

  const clientOf = (account) =>
    createWalletClient({ account, chain, transport: http(), pollingInterval: 100 }).extend(
      publicActions,
    );

  it('signs for ethers, whose next read sees the transaction without waiting', async () => {
    const signer = await provider.getSigner(wallet.address);
    const probe = await deploy(signer, PROBE);
    await probe.store(1, 10);
    assert.equal(await probe.values(1), 10n);
    assert.equal(await signer.signMessage('hello'), await wallet.signMessage('hello'));
    const typed = [
      { name: 'Probe' },
      { Vote: [{ name: 'id', type: 'uint256' }] },
      { id: 1 },
    ] as const;
    assert.equal(await signer.signTypedData(...typed), await wallet.signTypedData(...typed));
  });

  it('signs for viem', async () => {
    const client = clientOf(wallet.address);
    const hash = await client.sendTransaction({ to: wallet.address, value: 1n });
    assert.equal((await client.getTransactionReceipt({ hash })).status, 'success');
    assert.equal(await client.signMessage({ message: 'hello' }), await wallet.signMessage('hello'));
  });

  it('refuses a payment whose value and gas price are swapped', async () => {
    const swapped = { to: PAYEE, value: parseGwei('2'), gasPrice: parseEther('1') };
    const sending = clientOf(privateKeyToAccount(wallet.privateKey)).sendTransaction(swapped);
    await assert.rejects(sending, /the tip could reach 20999\.\d+ DXN.*--max-tip-dxn 0/);
  });

  it('loses no payment that follows a self-sponsored EIP-7702 transaction', async () => {
    const client = clientOf(privateKeyToAccount(wallet.privateKey));
    const hashes = [];
    for (let round = 0; round < 10; round++) {
      const authorization = await client.signAuthorization({
        contractAddress: PAYEE,
        executor: 'self',
      });
      const delegation = { to: PAYEE, authorizationList: [authorization], gas: 100_000n };
      hashes.push(await client.sendTransaction(delegation));
      hashes.push(await client.sendTransaction({ to: PAYEE, value: 1n }));
    }
    for (const hash of hashes)
      await client.waitForTransactionReceipt({ hash, timeout: 60_000, checkReplacement: false });
    assert.equal(await client.getBalance({ address: PAYEE }), 10n);
    assert.equal(await client.getCode({ address: wallet.address }), `0xef0100${PAYEE.slice(2)}`);
  });

  it('answers the preflight of a page on loopback, and of no other', async () => {
    const allowed = async (origin) => {
      const headers = { origin, 'access-control-request-method': 'POST' };
      const response = await fetch(devnet.rpcUrl, { method: 'OPTIONS', headers });
      return response.headers.get('access-control-allow-origin');
    };
    assert.equal(await allowed('http://localhost:5173'), 'http://localhost:5173');
    assert.equal(await allowed('https://dapp.example'), null);
  });

  it('keeps all state on its first node only', () => {
    const archives = devnet.validators.map(
      ({ datadir }) => readSettings(nodePaths(datadir)).archive,
    );
    assert.deepEqual(archives, [true, false, false, false]);
  });
});
