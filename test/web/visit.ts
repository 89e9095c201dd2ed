/**
 * One devnet and one browser, shared by the browser tests, each of which gets a page of its own.
 * DEXON_SCREENSHOTS=DIR saves a picture of each page.
 */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Wallet } from 'ethers';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { rpc, startTestDevnet } from '../support/devnet.js';
import { InjectedWallet, launchChromium, signerOf } from './browser.js';

export const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';
const HOUR_MS = 3_600_000;

let starting: ReturnType<typeof start> | undefined;

/** The devnet begins on protocol version 1, an hour ago, and makes one payment then. */
async function start() {
  const [{ now }, { NODE_OPTIONS = '' }] = [Date, process.env];
  process.env.CLOCK_SHIFT_MS = String(HOUR_MS);
  await import('../e2e/stored-devnet/past-clock.js');
  const devnet = await startTestDevnet({ validators: 1, epochSeconds: 5, protocolVersion: 1 });
  const signer = signerOf(devnetAccounts()[5].privateKey, devnet.rpcUrl);
  const payment = { to: Wallet.createRandom().address, value: 7n * 10n ** 18n };
  const hourOld = await (await signer.sendTransaction(payment)).wait();
  await devnet.validators[0].stop();
  Date.now = now;
  Object.assign(process.env, { NODE_OPTIONS });
  const [browser] = await Promise.all([launchChromium(), devnet.validators[0].start()]);
  return { devnet, browser, hourOld };
}

after(async function () {
  this.timeout(60_000);
  const { devnet, browser } = (await starting) ?? {};
  await browser?.close();
  await devnet?.stop();
});

export async function startVisit(privateKey: string) {
  const { devnet, browser, hourOld } = await (starting ??= start());
  const url = devnet.rpcUrl;
  const page = await browser.newPage();
  const complaints: string[] = [];
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => complaints.push(String(error)));
  page.on('dialog', () => complaints.push('a script opened a dialog'));
  page.on('request', (sent) => sent.url().startsWith(url) || complaints.push(sent.url()));
  page.on('console', (line) => /Security Policy/.test(line.text()) && complaints.push(line.text()));

  const open = (path) => page.goto(url + path);
  const see = (text, within = page) => within.getByText(text).first().waitFor();

  /** Each is a path, the words that show it has loaded, and perhaps what to do before looking. */
  async function checkFit(pages: Record<string, unknown[]>) {
    const folder = process.env.DEXON_SCREENSHOTS;
    for (const [name, [path, landmark, prepare]] of Object.entries(pages)) {
      await page.setViewportSize({ width: 1280, height: 720 });
      await open(path);
      await see(landmark);
      await prepare?.();
      await page.locator('.skeleton').first().waitFor({ state: 'detached' });
      for (const width of [1280, 360]) {
        await page.setViewportSize({ width, height: 720 });
        for (const colorScheme of folder ? ['light', 'dark'] : []) {
          await page.emulateMedia({ colorScheme });
          const file = join(folder!, `${name}-${width}-${colorScheme}.png`);
          await page.screenshot({ path: file, fullPage: true, animations: 'disabled' });
        }
        const spilled = await page.evaluate(() =>
          [...document.querySelectorAll('html, .card, .top')]
            .filter((each) => each.scrollWidth > each.clientWidth)
            .map((each) => each.ariaLabel ?? each.tagName),
        );
        complaints.push(...spilled.map((part) => `${part} spills on ${name} at ${width} px`));
      }
    }
  }

  return {
    devnet,
    url,
    page,
    hourOld,
    wallet: new InjectedWallet(page, privateKey),
    open,
    see,
    checkFit,
    follow: (name, within = page) =>
      within.getByRole('link', { name, exact: true }).first().click(),
    card: (name) => page.getByRole('region', { name, exact: true }),
    balanceOf: async (address) => BigInt(await rpc(url, 'eth_getBalance', address, 'latest')),

    /** Presses a button, and waits for these words about it. */
    async press(name, outcome, within = page) {
      await within.getByRole('button', { name, exact: true }).click();
      await see(outcome, within.getByRole('status'));
    },

    async search(text) {
      await page.locator('main').focus();
      await page.keyboard.press('/');
      await page.keyboard.insertText(text);
      await page.keyboard.press('Enter');
    },

    /** No page may throw, run a script from the chain, ask another host, or overflow. */
    async afterStep(test) {
      if (test?.isFailed()) console.error(await page.locator('main').innerText());
      assert.deepEqual(complaints, []);
    },
  };
}
