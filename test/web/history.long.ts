/** A developer and a wallet user follow tokens and contracts through the explorer, in order. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Contract, parseEther, Wallet } from 'ethers';
import { upgradeDevnet } from '../../src/cli/actions/devnet-upgrade.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { stakingAbi } from '../../src/system/abis.js';
import { STAKING_ADDRESS } from '../../src/system/addresses.js';
import { foundryArtifact, hardhatArtifact, openShop } from '../history/shop.js';
import { rpc } from '../support/devnet.js';
import { until } from '../support/wait.js';
import { signerOf } from './browser.js';
import { MARKUP, startVisit } from './visit.js';

const DICE_ARTIFACT = 'artifacts/contracts/examples/Dice.sol/Dice.json';

describe("the explorer's history and contracts, in a browser", function () {
  this.timeout(300_000);
  this.bail(true);
  const developerKey = devnetAccounts()[6].privateKey;
  const customer = Wallet.createRandom();
  let url, page, wallet, hourOld, open, follow, card, see, press, search, checkFit, afterStep;
  let developer, market, front, dice, served, failed, rollPath, callbackPath, validator;

  const linkTo = (path, within = page) => within.locator(`a[href="${path}"]`).first();
  const row = (text, within = page) => within.getByRole('row').filter({ hasText: text });

  async function transact({ to, ...fields }) {
    const { hash } = await developer.sendTransaction({ ...fields, to: to === '0x' ? null : to });
    return until('it has a receipt', () => rpc(url, 'eth_getTransactionReceipt', hash));
  }

  /** Opens a function's form, and fills it in. */
  async function form(signature, fields = {}) {
    const found = page.getByRole('group', { name: signature, exact: true });
    if ((await found.getAttribute('open')) === null) await found.locator('summary').click();
    for (const [label, text] of Object.entries(fields)) await found.getByLabel(label).fill(text);
    return found;
  }

  const choose = (name, json) =>
    page
      .getByLabel('Drop a Hardhat or Foundry artifact')
      .setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(JSON.stringify(json)) });

  before(async () => {
    const visit = await startVisit(developerKey);
    ({ url, page, wallet, hourOld, open, follow, card, see, press, search } = visit);
    ({ checkFit, afterStep } = visit);
    developer = signerOf(developerKey, url);
    validator = (await rpc(url, 'dexon_nodeInfo')).address;
    await wallet.inject();
  });

  afterEach(function () {
    return afterStep(this.currentTest);
  });

  after(() => page?.close());

  it('shows who runs which protocol version, across an upgrade', async () => {
    await open('/');
    await see(/^Version 1$/, card('Protocol'));
    await see('Can run version 2', card('Protocol'));
    await upgradeDevnet(url);
    await see('Version 2 is approved', card('Protocol'));
    market = await openShop(transact);
    await see(/^Version 2$/, card('Protocol'));
  });

  it("follows a token from its deployment to a second wallet's page", async () => {
    const { hash } = await rpc(url, 'ots_getContractCreator', market.coin.address);
    await search(hash);
    await see('+1,000,000 HBD', card('Balance changes'));
    await follow('HBD', card('Token transfers'));
    await page.getByRole('heading', { name: 'Harbour Dollar' }).waitFor();
    await see('1,000,000 HBD', card('Total supply'));
    await linkTo(`/tx/${hash}`, card('Overview')).waitFor();

    await follow('Contract');
    await page.getByRole('button', { name: 'Connect MetaMask' }).click();
    const signature = 'transfer(address,uint256)';
    const transfer = await form(signature, { recipient: customer.address, amount: '2e12' });
    await press('Write', 'ERC20InsufficientBalance(sender: ', transfer);
    await press('Write', 'Done, and final', await form(signature, { amount: '12.5e6' }));

    await follow('Transfers');
    await linkTo(`/address/${customer.address.toLowerCase()}`, row('12.5 HBD')).click();
    await see('12.5 HBD', card('Tokens and NFTs'));
  });

  it('shows tokens, an NFT and DXN that came through a contract', async () => {
    served = await transact({ ...market.shop('serve', customer.address), value: parseEther('5') });
    const tokens = card('Tokens and NFTs');
    await see('262.5 HBD', tokens);
    await see('#1', row('Harbour Pass', tokens));
    await see('8 × #8', row('ERC-1155', tokens));
    await see('5 DXN', card('Balance'));
    await see('+5 DXN internal', card('Transactions'));
    await follow('Token transfers');
    await see('PASS #1', card('Token transfers'));
    await linkTo(`/tx/${served.transactionHash}`, row('250 HBD')).click();

    const short = customer.address.slice(0, 8);
    for (const change of ['+5 DXN', '+250 HBD', '+1 × PASS #1']) {
      await see(change, row(short, card('Balance changes')));
    }
    await see('250 HBD', card('Logs'));
    await see('An unknown event', card('Logs'));
    await card('Calls').getByText('transfer').click();
    await see('250 HBD', card('Calls'));
  });

  it('checks an artifact against the code, and then reads a custom error', async () => {
    failed = await transact({ ...market.shop('reserve', 9), gasLimit: 100_000 });
    await open(`/tx/${failed.transactionHash}`);
    await see('Reason: unknown custom error 0x');

    await open(`/address/${market.shop.address}?tab=contract`);
    await choose('Shop.dbg.json', { buildInfo: '../build-info/1.json' });
    await see("That is not a contract's artifact");
    await choose('Coin.json', hardhatArtifact('Coin'));
    await see('Coin does not match the deployed code');
    assert.equal(await card('Read').count(), 0);
    await choose('Shop.json', foundryArtifact('Shop'));
    await see('Shop matches the deployed code.');

    await see(/^1$/, await form('served()'));
    const order = `[${customer.address}, [2, 40], "${MARKUP}"]`;
    const quote = await form('quote((address,uint16[],string))', { order });
    await press('Read', /^42$/, quote);
    await see(MARKUP, quote);
    const reserve = await form('reserve(uint256)', { wanted: '4' });
    await press('Write', 'The contract reverts: SoldOut(wanted: 4, left: 3)', reserve);

    await open('/transactions');
    await linkTo(`/tx/${failed.transactionHash}`, row('Failed: reserve')).click();
    await see('Reason: SoldOut(wanted: 9, left: 3)');
    await open(`/tx/${served.transactionHash}`);
    await see('Served', card('Logs'));
  });

  it("shows a proxy's implementation, and an account's EIP-7702 code", async () => {
    front = await market.deploy('Front', market.shop.address);
    await open(`/address/${front.address}?tab=contract`);
    await see('ERC-1967 proxy', card('Overview'));
    await linkTo(`/address/${market.shop.address}`, card('Overview')).waitFor();
    await press('Write', 'Done, and final', await form('reserve(uint256)', { wanted: '2' }));
    await see(/^3$/, await form('served()'));

    const authority = signerOf(customer.privateKey, url);
    const authorizationList = [await authority.authorize({ address: market.shop.address })];
    await transact({ to: developer.address, type: 4, authorizationList, gasLimit: 100_000 });
    await search(customer.address);
    await see('Runs the code of', card('Overview'));
    await see('EIP-7702', card('Overview'));
  });

  it("keeps a token's name as text", async () => {
    const hostile = await market.deploy('Coin', MARKUP, '\u202e<i>DXN</i>');
    await transact(hostile('transfer', customer.address, 1));
    await see('0.000001 \\u202e<i>DXN</i>', card('Tokens and NFTs'));
    await follow(MARKUP);
    await page.getByRole('heading', { name: MARKUP }).waitFor();
    assert.equal(await page.locator('main :is(img, h1 b, a i)').count(), 0);
  });

  it('plays the dice game from its write form, and follows the request to its callback', async () => {
    const { bytecode } = JSON.parse(readFileSync(DICE_ARTIFACT, 'utf8'));
    dice = (await transact({ to: '0x', data: bytecode })).contractAddress;
    await open(`/address/${dice}?tab=contract`);
    await see('has the functions of the Dice example');
    const roll = await form('roll()');
    await press('Write', 'The contract reverts: send at least fee()', roll);
    await press('Write', 'Done, and final', await form('roll()', { 'DXN to send': '0.01' }));
    await roll.getByRole('link').click();
    await see('roll', card('Overview'));
    rollPath = new URL(page.url()).pathname;

    await card('Randomness').getByText('Called back in').getByRole('link').click();
    await see('Requested in', card('Randomness'));
    callbackPath = new URL(page.url()).pathname;
    const rolled = card('Logs').getByRole('listitem').filter({ hasText: 'Rolled' });
    assert.match(await rolled.innerText(), /first uint256\s+[1-6]\s+second uint256\s+[1-6]$/);
    await linkTo(rollPath, card('Randomness')).waitFor();

    await open(`/address/${dice}?tab=contract`);
    await page.getByLabel('Drop a Hardhat or Foundry artifact').setInputFiles(DICE_ARTIFACT);
    await see('Dice matches the deployed code.');
  });

  it('finds an hour-old transaction, by its address and at the end of the lists', async () => {
    const first = await developer.getNonce();
    const pay = (nonce) => transact({ to: hourOld.to, nonce, gasLimit: 21_000, gasPrice: 5e9 });
    await Promise.all(Array.from({ length: 30 }, (_, index) => pay(first + index)));
    const isOld = /^[67]\d min ago$/;
    await search(hourOld.to);
    await follow('Older');
    await see(isOld, row('7 DXN', card('Transactions')));
    await follow('Newer');
    await row('7 DXN').waitFor({ state: 'detached' });

    await follow('Transactions', page.getByRole('banner'));
    await page.getByRole('heading', { name: 'Transactions' }).waitFor();
    await follow('Oldest');
    await linkTo(`/tx/${hourOld.hash}`, row('7 DXN')).click();
    await see('Succeeded');
    await follow('Blocks');
    await page.getByRole('heading', { name: 'Blocks' }).waitFor();
    await follow('Oldest');
    await linkTo('/block/0').waitFor();
    await follow('Newer');
    await linkTo('/block/25').waitFor();
  });

  it("delegates, and finds the delegation on the account's page", async () => {
    await open(`/validator/${validator}`);
    await page.getByLabel('DXN to delegate').fill('150');
    await press('Delegate', 'Delegated.');
    const staking = new Contract(STAKING_ADDRESS, stakingAbi, developer);
    assert.equal(
      (await staking.delegationOf(validator, developer.address)).stake,
      parseEther('150'),
    );
    await page.getByTitle('Your account').click();
    await linkTo(`/validator/${validator}`, row('150 DXN', card('Delegations'))).waitFor();
    await row('delegate', card('Transactions')).getByRole('link').first().click();
    await see('150 DXN', card('Logs'));
  });

  it('fits each of these pages on a desk and on a phone, in light and dark', async () => {
    const openForms = async () => {
      await form('served()');
      await form('quote((address,uint16[],string))');
      await form('serve(address)');
    };
    await checkFit({
      network: ['/', 'Can run version 2'],
      blocks: ['/blocks', 'Gas used'],
      transactions: ['/transactions?after=0', 'Method'],
      holder: [`/address/${customer.address}`, 'As of block'],
      transfers: [`/address/${customer.address}?tab=transfers`, 'As of block'],
      developer: [`/address/${developer.address}`, 'As of block'],
      token: [`/token/${market.coin.address}`, 'As of block'],
      nft: [`/token/${market.badge.address}`, 'As of block'],
      forms: [`/address/${front.address}?tab=contract`, 'matches the deployed', openForms],
      purchase: [
        `/tx/${served.transactionHash}`,
        'Served',
        () => card('Calls').getByText('transfer').click(),
      ],
      reverted: [`/tx/${failed.transactionHash}`, 'SoldOut'],
      request: [rollPath, 'Called back in'],
      callback: [callbackPath, 'Requested in'],
      delegated: [`/validator/${validator}`, 'Committees'],
      committee: ['/validators', 'Yearly rate'],
      funds: ['/wallet', 'Your delegations'],
      system: [`/address/${STAKING_ADDRESS}?tab=contract`, 'its ABI is built in'],
      missing: ['/nowhere', 'No such page'],
    });
  });
});
