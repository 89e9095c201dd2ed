/** A node's owner visits the explorer of a devnet on protocol version 1. The steps run in order. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Contract, Interface, parseEther, Wallet } from 'ethers';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { governanceAbi, stakingAbi } from '../../src/system/abis.js';
import { GOVERNANCE_ADDRESS, STAKING_ADDRESS } from '../../src/system/addresses.js';
import { layOut } from '../../web/lattice/layout.js';
import { rpc, scratchFolder } from '../support/devnet.js';
import { until } from '../support/wait.js';
import { signerOf } from './browser.js';
import { MARKUP, startVisit } from './visit.js';

const PAYEE = Wallet.createRandom().address;

describe('the explorer in a browser', function () {
  this.timeout(180_000);
  this.bail(true);
  const { privateKey: ownKey } = Wallet.createRandom();
  const founderKey = devnetAccounts()[0].privateKey;
  let devnet, url, page, wallet, open, follow, card, see, press, search, balanceOf, checkFit;
  let afterStep,
    staking,
    sentHash,
    blockPath,
    failedHash,
    pendingHash,
    droppedHash,
    newNode,
    proposed;

  before(async () => {
    const visit = await startVisit(ownKey);
    ({ devnet, url, page, wallet, open, follow, card, see, press, search } = visit);
    ({ balanceOf, checkFit, afterStep } = visit);
    staking = new Contract(STAKING_ADDRESS, stakingAbi, signerOf(founderKey, url));
  });

  afterEach(function () {
    return afterStep(this.currentTest);
  });

  after(() => page?.close());

  it('draws a lattice that grows, with its figures, and needs no wallet for that', async () => {
    await open('/');
    const newest = () => page.locator('.delivery a').last().getAttribute('href');
    const first = await newest();
    await until('another block is drawn', async () => (await newest()) !== first);
    assert.equal(await page.locator('.lattice .lane:not(.compaction)').count(), 4);
    // Blocks wait for a few milliseconds only, which the page's polls may miss.
    const read = async () => (await fetch(`${url}/explorer/live`)).json();
    let live = await read();
    while (!layOut(live).some(({ isWaiting }) => isWaiting)) live = await read();
    await page.route('**/explorer/live*', (route) => route.fulfill({ json: live }));
    await page.locator('.block.waiting').first().waitFor({ state: 'attached' });
    await page.unrouteAll({ behavior: 'wait' });
    await page.locator('.acks[d^=M]').first().waitFor({ state: 'attached' });
    await see(/^[\d.]+ m?s$/, card('Finality'));
    await press('Add to MetaMask', 'This browser has no wallet');
  });

  it('adds the network to a wallet', async () => {
    await wallet.inject();
    await open('/');
    await press('Add to MetaMask', 'The wallet has this network');
    assert.deepEqual(wallet.networks.get('0x5cb9'), {
      chainId: '0x5cb9',
      chainName: 'DEXON Devnet',
      nativeCurrency: { name: 'DXN', symbol: 'DXN', decimals: 18 },
      rpcUrls: [url],
      blockExplorerUrls: [url],
    });
  });

  it('takes from the faucet, once', async () => {
    await follow('Faucet');
    await page.getByRole('button', { name: 'Connect MetaMask' }).click();
    await see('0 DXN', card('Account'));
    await press('Get 2,000 DXN', 'Paid 2,000 DXN');
    await see('2,000 DXN', card('Account'));
    await press('Get 2,000 DXN', /just been paid. Try again in \d+ s/);
    assert.equal(await balanceOf(wallet.address), parseEther('2000'));
  });

  it('sends nothing that is mistyped, unaffordable, declined or bound for another devnet', async () => {
    const attempt = async (to, amount, outcome) => {
      await page.getByLabel('To', { exact: true }).fill(to);
      await page.getByLabel('Amount in DXN').fill(amount);
      await press('Send', outcome);
    };
    await attempt('0x70997970C51812dc3A010C7d01b50e0d17dc79C9', '1', 'fails its checksum');
    await attempt(PAYEE, '1,5', 'with no commas');
    await attempt(PAYEE, '2001', 'Your account has 2,000 DXN');
    wallet.overrides = { eth_getBlockByNumber: () => ({ hash: `0x${'ab'.repeat(32)}` }) };
    await attempt(PAYEE, '1', 'another network with this chain id');
    wallet.overrides = { eth_sendTransaction: () => Promise.reject({ code: 4001 }) };
    await attempt(PAYEE, '1', 'You declined');
    wallet.overrides = {};
    assert.deepEqual(wallet.sent, []);
  });

  it('sends, even from a wallet that has lost the network', async () => {
    wallet.networks.clear();
    wallet.chainId = '0x1';
    await page.getByLabel('Amount in DXN').fill('12.5');
    await press('Send', 'Sent, and final');
    assert.equal(await balanceOf(PAYEE), parseEther('12.5'));
    sentHash = (await card('Send').getByRole('link').getAttribute('href')).slice('/tx/'.length);
  });

  it('registers a node from all that dexon init prints', async () => {
    const flags = ['--datadir', scratchFolder(), '--genesis', devnet.genesisFile];
    const command = ['dist/bundle/dexon.js', 'init', ...flags, '--owner', wallet.address];
    const printed = execFileSync(process.execPath, command, { encoding: 'utf8' });
    newNode = /Address +(0x\w+)/.exec(printed)![1];
    await follow('Register a node');
    const registration = page.getByLabel('The registration that dexon init printed');
    await registration.fill(printed.replace(/(dexon-node-1:\w{100})\w\w/, '$1'));
    await press('Register and stake', 'not a whole registration');
    await registration.fill(printed.replace(/\w{70}/g, '$&\r\n'));
    await page.getByLabel('DXN to stake').fill('999');
    await press('Register and stake', 'under the minimum of 1,000 DXN');
    await page.getByLabel('DXN to stake').fill('1000');
    await page.getByRole('button', { name: 'Register and stake' }).click();
    await page.waitForURL(`${url}/validator/${newNode}`);
    assert.equal((await staking.getNode(newNode)).owner, wallet.address);

    // The node never runs, so it has a vote only from the next epoch until it goes to jail.
    const governance = new Contract(GOVERNANCE_ADDRESS, governanceAbi, signerOf(ownKey, url));
    await until('the node has a vote', () => governance.propose.staticCall(newNode, [[7, 4e7]]));
    proposed = await (await governance.propose(newNode, [[7, 4e7]])).wait();
  });

  it('stakes and unstakes', async () => {
    await page.getByLabel('DXN to stake').fill('300');
    await press('Stake', 'Staked.');
    await see('1,300 DXN', card('Stake'));
    await press('Withdraw', 'Nothing is unstaked');
    await page.getByLabel('DXN to unstake').fill('100');
    await press('Unstake', 'Unstaked.');
    await see(/epoch \d+/, card('Unstaked'));
    const { stake, unstaked } = await staking.getNode(newNode);
    assert.deepEqual([stake, unstaked], [parseEther('1200'), parseEther('100')]);
  });

  it('finds the transaction by keyboard, then its block, which it verifies, and its payee', async () => {
    await search('no such thing');
    await see('Give a block number');
    await page.getByRole('searchbox').clear();
    await search(` ${sentHash.toUpperCase()} `);
    await see('Succeeded');
    await see('12.5 DXN', card('Overview'));
    const { chain } = await rpc(url, 'dexon_getTransactionStatus', sentHash);
    await see(`Chain ${Number(chain)}`, card('From pool to receipt'));
    const { blockHash, blockNumber } = await rpc(url, 'eth_getTransactionReceipt', sentHash);

    await search(blockHash);
    await page.waitForURL(url + (blockPath = `/block/${Number(blockNumber)}`));
    await see(/^Verified$/);
    await see('The genesis key came from this node');
    await see((await rpc(url, 'dexon_getDelivery', blockNumber)).seal.signature, card('Seal'));

    await search(PAYEE);
    await see('12.5 DXN', card('Balance'));
    await card('Transactions').locator(`a[href="/tx/${sentHash}"]`).waitFor();
  });

  it("verifies against the visitor's own genesis file, and fails under another key", async () => {
    const choose = (name, buffer) =>
      page
        .getByLabel('Use my own genesis file')
        .setInputFiles({ name, mimeType: 'text/plain', buffer });
    const text = readFileSync(devnet.genesisFile, 'utf8');
    const other = JSON.parse(text);
    other.committees[other.crsSet].publicKey = other.nodes[0].blsPublicKey;
    await open(blockPath);
    await page.getByText('The genesis key came from').click();
    await choose('notes.txt', Buffer.from('hello'));
    await see('That is not a genesis file');
    await choose('other.json', Buffer.from(JSON.stringify(other)));
    await see(/The proof fails: .* is not signed by the key of epoch 0/);
    await choose('ours.json', Buffer.from(`\ufeff${text}`, 'utf16le'));
    await see('came from your file ours.json');
    await see(/^Verified$/);
  });

  it('does not verify a block that the node shows otherwise than it proves', async () => {
    await page.route(`${url}/`, async (route) => {
      const response = await route.fetch();
      const json = await response.json();
      // The page asks in batches, and the light client does not.
      for (const { result } of Array.isArray(json) ? json : []) {
        if (result?.mixHash) result.mixHash = result.parentHash;
      }
      await route.fulfill({ json });
    });
    await open(blockPath);
    await see('the block on this page is not the one that was sealed');
    await page.unrouteAll({ behavior: 'wait' });
  });

  it('shows a revert reason as text, and names the logs of system contracts', async () => {
    const reason = new Interface([]).encodeErrorResult('Error', [MARKUP]).slice(2);
    // Copies what follows these ten bytes of code into memory, and reverts with it.
    const data = `0x60${(reason.length / 2).toString(16)}80600a5f395ffd00${reason}`;
    ({ hash: failedHash } = await staking.runner.sendTransaction({ data, gasLimit: 200_000 }));
    await open(`/tx/${failedHash}`);
    await see(`Reason: ${MARKUP}`);
    assert.equal(await page.locator('main img').count(), 0);
    await open(`/tx/${proposed.hash}`);
    await see('Proposed', card('Logs'));
  });

  it('follows a transaction that waits, until another replaces it', async () => {
    const signer = signerOf(devnetAccounts()[1].privateKey, url);
    const early = (gasPrice) => signer.sendTransaction({ to: PAYEE, nonce: 5, gasPrice });
    droppedHash = (await early(5e9)).hash;
    await open(`/tx/${droppedHash}`);
    await see('Waits for a leader, or for an earlier nonce');
    pendingHash = (await early(9e9)).hash;
    await see('Dropped: replaced by');
    await page.locator(`a[href="/tx/${pendingHash}"]`).waitFor();
  });

  it("pages through an address's transactions", async () => {
    const signer = signerOf(devnetAccounts()[2].privateKey, url);
    const pay = (nonce) =>
      signer.sendTransaction({ to: PAYEE, nonce, gasPrice: 5e9, gasLimit: 21_000 });
    await Promise.all(Array.from({ length: 25 }, (_, index) => pay(index + 1)));
    await pay(0);
    await until('all have run', async () => (await signer.getNonce()) === 26);
    await open(`/token/${PAYEE}`);
    await follow('Oldest');
    await card('Transactions').locator(`a[href="/tx/${sentHash}"]`).waitFor();
  });

  it('votes and claims as another account', async () => {
    await follow('Governance');
    await page.getByTitle('Your account').waitFor();
    await wallet.useAccount(founderKey);
    // The node that proposed counts only until it goes to jail.
    await see(/1 of 2 votes needed|0 of 1 vote needed/);
    await page.getByRole('button', { name: /^Vote as/ }).click();
    await see('Passed');
    await see('40,000,000', card('Approved configuration'));

    const before = await balanceOf(wallet.address);
    await open(`/validator/${(await rpc(url, 'dexon_nodeInfo')).address}`);
    await see('CRS set');
    await press('Claim rewards', 'Rewards paid');
    assert((await balanceOf(wallet.address)) > before);
    await wallet.useAccount(ownKey);
    await see('Only the owner can manage this node');
  });

  it('lists the absent node in jail, and unjails, withdraws and leaves', async () => {
    await follow('Validators');
    await page.getByRole('row').filter({ hasText: 'Jailed' }).getByRole('link').first().click();
    await press('Unjail', 'The node is back');
    const unlocked = async () => (await staking.epoch()) >= (await staking.unlockEpoch(newNode));
    await until('the lock-up ends', unlocked);
    const before = await balanceOf(wallet.address);
    await press('Withdraw', 'Deposit and rewards paid');
    assert((await balanceOf(wallet.address)) > before + parseEther('99.9'));
    await press('Unstake all', 'The node has left');
    await see('1,200 DXN', card('Unstaked'));
  });

  it('fits every page on a desk and on a phone, in light and dark', async () => {
    const pages = {
      home: ['/', 'Compaction chain'],
      block: [blockPath, /^Verified$/],
      genesis: ['/block/0', /^Verified$/],
      future: ['/block/99999999', 'No such block yet'],
      transaction: [`/tx/${proposed.hash}`, 'Proposed'],
      failed: [`/tx/${failedHash}`, MARKUP],
      pending: [`/tx/${pendingHash}`, 'Pending'],
      dropped: [`/tx/${droppedHash}`, 'Dropped'],
      unknown: [`/tx/0x${'12'.repeat(32)}`, 'Transaction not found'],
      address: [`/address/${wallet.address}`, 'As of block'],
      contract: [`/address/${STAKING_ADDRESS}`, 'As of block'],
      validators: ['/validators', 'This epoch'],
      validator: [`/validator/${newNode}`, 'Claim rewards'],
      register: ['/register', 'Register and stake'],
      governance: ['/governance', 'Passed'],
      wallet: ['/wallet', 'This epoch'],
    };
    await checkFit(pages);
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    await page.emulateMedia({ colorScheme: 'dark' });
    const dark = await background();
    await page.getByRole('button', { name: 'Switch between light and dark' }).click();
    await page.reload();
    assert.notEqual(await background(), dark);
  });

  it('says when the node is gone, and recovers by itself', async () => {
    await see('Your nodes');
    await devnet.validators[0].stop();
    await see('Disconnected.');
    await follow('Validators');
    await see('This could not be loaded');
    await devnet.validators[0].start();
    await see('Minimum stake');
    await page.getByText('Disconnected.').waitFor({ state: 'detached' });
  });
});
