/** Delegating from a wallet in the explorer. DEXON_SCREENSHOTS=DIR saves a picture of each page. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { AbiCoder, Contract, parseEther } from 'ethers';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { governanceAbi, stakingAbi } from '../../src/system/abis.js';
import { GOVERNANCE_ADDRESS, STAKING_ADDRESS } from '../../src/system/addresses.js';
import { proofOf } from '../contracts/staking-support.js';
import { dexon } from '../support/cli.js';
import { KEYS, NODES } from '../support/contract-chain.js';
import { startTestDevnet } from '../support/devnet.js';
import { until } from '../support/wait.js';
import { InjectedWallet, launchChromium, signerOf } from './browser.js';

const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';
const GAS = { gasLimit: 1_000_000 };

describe('the staking pages in a browser', function () {
  this.timeout(180_000);
  this.bail(true);
  const [owner, delegator, newcomer] = devnetAccounts();
  const complaints: string[] = [];
  let devnet, url, browser, page, wallet, staking, founder;

  const card = (name) => page.getByRole('region', { name, exact: true });
  const see = (text, within = page) => within.getByText(text).first().waitFor();
  const as = ({ privateKey }, contract = staking) => contract.connect(signerOf(privateKey, url));

  async function press(name, outcome) {
    await page.getByRole('button', { name, exact: true }).click();
    await see(outcome, page.getByRole('status'));
  }

  async function picture(name) {
    for (const width of [1280, 390]) {
      await page.setViewportSize({ width, height: 800 });
      assert(
        await page.evaluate('document.documentElement.scrollWidth <= innerWidth'),
        `${name} overflows`,
      );
      const folder = process.env.DEXON_SCREENSHOTS;
      if (folder)
        await page.screenshot({ path: join(folder, `${name}-${width}.png`), fullPage: true });
    }
    await page.setViewportSize({ width: 1280, height: 800 });
  }

  before(async () => {
    devnet = await startTestDevnet({ validators: 1, epochSeconds: 5 });
    url = devnet.rpcUrl;
    staking = new Contract(STAKING_ADDRESS, stakingAbi, signerOf(owner.privateKey, url));
    founder = (await staking.activeNodes())[0].toLowerCase();
    browser = await launchChromium();
    page = await browser.newPage();
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => complaints.push(String(error)));
    page.on('dialog', () => complaints.push('a script opened a dialog'));
    wallet = new InjectedWallet(page, delegator.privateKey);
    await wallet.inject();
  });

  afterEach(async function () {
    if (this.currentTest?.isFailed()) console.error(await page.locator('main').innerText());
    assert.deepEqual(complaints, []);
  });

  after(async () => {
    await browser?.close();
    await devnet?.stop();
  });

  it('delegates, and says what a waiting node lacks', async () => {
    await page.goto(`${url}/validator/${founder}`);
    await page.getByRole('button', { name: 'Connect MetaMask' }).click();
    await page.getByLabel('DXN to delegate').fill('4000');
    await press('Delegate', 'Delegated.');
    await see('5,000 DXN', card('Backing'));
    await see('a seat costs 2,500 DXN');

    const proof = proofOf(KEYS[0], newcomer.address);
    await (await as(newcomer).register(proof, { ...GAS, value: parseEther('1000') })).wait();
    await page.goto(`${url}/validator/${NODES[0]}`);
    await see('It needs 1,500 DXN more backing for a seat.');
    await picture('waiting');
  });

  it("lets the owner set its terms, and keeps an owner's words as text", async () => {
    await page.goto(`${url}/validator/${founder}`);
    await see('Your delegation');
    await wallet.useAccount(owner.privateKey);
    await page.getByLabel('Name', { exact: true }).fill(MARKUP);
    await page.getByLabel('Web address').fill('javascript:alert(1)');
    await press('Save', 'Saved.');
    await page.getByLabel('New commission').fill('101');
    await press('Set commission', 'from 0 to 100');
    await page.getByLabel('New commission').fill('7.5');
    await press('Set commission', 'Commission set.');
    for (const text of [MARKUP, 'javascript:alert(1)', '7.5%', /answered \d+ of its last/]) {
      await see(text, card('For delegators'));
    }
    assert.equal(await card('For delegators').locator('a, b, img').count(), 0);
    await picture('owner');
  });

  it('shows a name that is not UTF-8, or that would steer a terminal, as harmless text', async () => {
    const words = ['0xff41', '0x1b5b324a'];
    const inputs = AbiCoder.defaultAbiCoder().encode(
      ['address', 'bytes', 'bytes'],
      [NODES[0], ...words],
    );
    const data = staking.interface.getFunction('describe').selector + inputs.slice(2);
    await (await as(newcomer).runner.sendTransaction({ to: STAKING_ADDRESS, data, ...GAS })).wait();
    const status = await dexon(['stake-status', '--node', NODES[0], '--rpc', url]).succeeds();
    assert.match(
      status,
      /^Name +\ufffd\nWebsite +\ufffd\[2J\nStatus +waiting, and needs 1500 DXN/m,
    );

    await page.goto(`${url}/validators`);
    await see('\ufffdA', card('Nodes'));
    await see('1 waiting', card('Active'));
    await see('2,500 DXN', card('A third of the seats'));
    await picture('validators');
  });

  it('shows who voted, and who could run a version that is approved', async () => {
    const governance = as(owner, new Contract(GOVERNANCE_ADDRESS, governanceAbi));
    await (await governance.propose(founder, [[0, 3]], GAS)).wait();
    await page.goto(`${url}/governance`);
    await card('Proposal 1').locator(`a[href="/validator/${founder}"]`).waitFor();
    await see(`0 of 1 validators can run version 3. Behind: ${founder}`);
    await picture('governance');
  });

  it('claims, undelegates, and withdraws after the unbonding period', async () => {
    await wallet.useAccount(delegator.privateKey);
    await page.goto(`${url}/validator/${founder}`);
    await press('Claim earnings', 'Paid.');
    await page.getByLabel('DXN to undelegate').fill('4001');
    await press('Undelegate', 'You have delegated only 4,000 DXN');
    await press('Undelegate all', 'Undelegated.');
    await see(/4,000 DXN, can be withdrawn from epoch \d+/, card('Your delegation'));
    await picture('delegator');

    const isFree = async () =>
      (await staking.epoch()) >= (await staking.delegationUnlockEpoch(founder, delegator.address));
    await until('the unbonding period ends', isFree, 120_000);
    await press('Withdraw delegation', 'Paid.');
    assert.deepEqual([...(await staking.delegationOf(founder, delegator.address))], [0n, 0n, 0n]);
  });
});
