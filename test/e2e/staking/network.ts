/** A devnet with short epochs, in a folder laid out as the guides expect it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Contract, JsonRpcProvider, Wallet } from 'ethers';
import { peerPortOf } from '../../../src/config/settings.js';
import { BIN_PATH } from '../../support/bin.js';
import { devnetAccounts } from '../../../src/genesis/devnet-accounts.js';
import { stakingAbi } from '../../../src/system/abis.js';
import { STAKING_ADDRESS } from '../../../src/system/addresses.js';
import { dexon, killPrograms, Program } from '../../support/cli.js';
import {
  blockNumber,
  freePorts,
  rpc,
  scratchFolder,
  startTestDevnet,
} from '../../support/devnet.js';
import { until } from '../../support/wait.js';

const EPOCH_SECONDS = 5;
export const PATIENCE_MS = 240_000;
export const ROOT = new URL('../../../', import.meta.url);

/** The `sh` blocks of a page, in order. */
export function commandsOf(page: string): string[] {
  const text = readFileSync(new URL(page, ROOT), 'utf8');
  return [...text.matchAll(/^```sh\n([^]*?)^```/gm)].map(([, block]) => block);
}

export async function startNetwork(options: { protocolVersion?: number } = {}) {
  const cwd = scratchFolder();
  const port = await freePorts(5);
  const datadir = join(cwd, '.devnet');
  const devnet = await startTestDevnet({ datadir, port, epochSeconds: EPOCH_SECONDS, ...options });
  const url = devnet.rpcUrl;
  const polling = { staticNetwork: true, cacheTimeout: -1, pollingInterval: 100 };
  const provider = new JsonRpcProvider(url, 23737, polling);
  const ports = { 8545: port, 8645: port + 4, 9303: peerPortOf(port) };
  const epoch = (number: number | 'latest' = 'latest') =>
    rpc(url, 'dexon_getEpoch', number === 'latest' ? number : `0x${number.toString(16)}`);

  return {
    devnet,
    cwd,
    url,
    newcomerUrl: `http://127.0.0.1:${ports[8645]}`,
    provider,
    staking: new Contract(STAKING_ADDRESS, stakingAbi, provider),
    wallet: (account: number) => new Wallet(devnetAccounts()[account].privateKey, provider),
    epoch,

    /** A guide's commands as they stand, but for free ports and the built command. */
    shell(script: string, folder: string | URL = cwd) {
      const local = script
        .replaceAll('npx dexon', `"${process.execPath}" "${BIN_PATH}"`)
        .replace(/\b(8545|8645|9303)\b/g, (fixed) => ports[fixed]);
      return new Program('sh', ['-ec', local], { cwd: folder });
    },

    /** With this devnet account as the owner, or with no key in the environment. */
    dexon(account: number | undefined, line: string) {
      const env = { DEXON_PRIVATE_KEY: devnetAccounts()[account]?.privateKey ?? '' };
      const [command, ...flags] = line.split(' ');
      const target = command === 'init' ? [] : ['--rpc', url];
      return dexon([command, ...target, ...flags], { cwd, env });
    },

    untilEpoch(what: string, holds: (epoch) => boolean) {
      return until(what, () => epoch().then((latest) => holds(latest) && latest), PATIENCE_MS);
    },

    async deliveries(first = 1) {
      const all = [];
      for (let number = first, last = await blockNumber(url); number <= last; number++) {
        all.push(await rpc(url, 'dexon_getDelivery', `0x${number.toString(16)}`));
      }
      return all;
    },

    async stop() {
      provider.destroy();
      await killPrograms();
      await devnet.stop();
    },
  };
}
