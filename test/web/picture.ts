/** Takes docs/lattice.png, of four validators under a light load. Run it on a quiet machine. */
import { setTimeout as sleep } from 'node:timers/promises';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { fromHex } from '../../src/encoding/hex.js';
import { rpc, startTestDevnet } from '../support/devnet.js';
import { ETHER, Signer } from '../support/signer.js';
import { launchChromium } from './browser.js';

const LOAD_MS = 62_000;
const ROUND_MS = 250;

const devnet = await startTestDevnet({ validators: 4 });
const browser = await launchChromium();
try {
  const chainId = Number(await rpc(devnet.rpcUrl, 'eth_chainId'));
  const signers = devnetAccounts()
    .slice(4, 16)
    .map(({ privateKey }) => new Signer(fromHex(privateKey), chainId));

  async function pay() {
    for (let nonce = 0, endMs = Date.now() + LOAD_MS; Date.now() < endMs; nonce++) {
      const payments = signers.map((signer, index) => {
        const value = (ETHER * BigInt(1 + ((nonce * 7 + index * 13) % 40))) / 4n;
        const { hex } = signer.sign({ nonce, to: signers.at(index - 1).address, value });
        return rpc(devnet.rpcUrl, 'eth_sendRawTransaction', hex);
      });
      await Promise.all([...payments, sleep(ROUND_MS)]);
    }
  }

  const page = await browser.newPage({
    viewport: { width: 1280, height: 720 },
    colorScheme: 'dark',
  });
  const paying = pay();
  await sleep(LOAD_MS - 8000);
  await page.goto(devnet.rpcUrl);
  await page.getByText('4 of 4').waitFor();
  await paying;
  await page.screenshot({ path: 'docs/lattice.png', fullPage: true, animations: 'disabled' });
} finally {
  await browser.close();
  await devnet.stop();
}
