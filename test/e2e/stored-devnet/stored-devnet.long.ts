import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { dexon, killPrograms } from '../../support/cli.js';
import { blockAt, blockNumber, rpc, scratchFolder, startTestDevnet } from '../../support/devnet.js';
import { initFollower } from '../../support/follower.js';
import { PATIENCE_MS } from '../../support/load.js';
import { epochAfter } from '../../support/loaded-devnet.js';
import { runsOsaka } from '../../support/osaka.js';
import { receiptsOf } from '../../support/senders.js';
import { until } from '../../support/wait.js';

const HERE = fileURLToPath(new URL('.', import.meta.url));
const versions = readdirSync(HERE).flatMap((name) => /^(.+)\.tar\.gz$/.exec(name)?.[1] ?? []);
for (const version of ['0.1.0', '0.2.0'])
  assert.ok(versions.includes(version), `the stored devnet of ${version} is missing`);

for (const version of versions) {
  describe(`the devnet that release ${version} stored`, function () {
    this.timeout(0);
    const { head, receipts, pool } = JSON.parse(
      readFileSync(join(HERE, `${version}.json`), 'utf8'),
    );
    let devnet, rpcUrl;

    before(async () => {
      const datadir = scratchFolder();
      execFileSync('tar', ['-xzf', join(HERE, `${version}.tar.gz`), '-C', datadir]);
      devnet = await startTestDevnet({ datadir });
      ({ rpcUrl } = devnet);
    });

    after(() => Promise.all([devnet?.stop(), killPrograms()]));

    it('has its blocks, receipts and contract state', async () => {
      assert.equal((await blockAt(rpcUrl, head.number)).hash, head.hash);
      for (const stored of receipts) {
        const receipt = await rpc(rpcUrl, 'eth_getTransactionReceipt', stored.transactionHash);
        assert.deepEqual(receipt, stored);
      }
      const [{ contractAddress, blockNumber: created }] = receipts;
      const { mixHash } = await blockAt(rpcUrl, Number(created));
      assert.equal(await rpc(rpcUrl, 'eth_call', { to: contractAddress }, 'latest'), mixHash);
    });

    it('runs the transaction that waited in its pool', async () => {
      const { reason } = await rpc(rpcUrl, 'dexon_getTransactionStatus', pool.replaced);
      assert.equal(reason, `replaced by ${pool.waiting}`);
      await rpc(rpcUrl, 'eth_sendRawTransaction', pool.gap);
      await receiptsOf(rpcUrl, [{ hash: pool.waiting }]);
    });

    it('says how to move on if it is behind, and upgrades by one flag', async () => {
      const resume = async (...flags) => {
        const program = dexon(['devnet', '--datadir', devnet.datadir, ...flags]);
        await program.prints(/Press Ctrl-C/);
        return program;
      };
      const isBehind = !(await runsOsaka(rpcUrl));
      assert.equal(isBehind, version === '0.1.0');
      await devnet.stop();

      const plain = await resume();
      assert.equal(/^It runs protocol version 1\. .* --upgrade$/m.test(plain.stdout), isBehind);
      assert.equal(await plain.interrupt(), 0);

      const upgrading = await resume('--upgrade');
      assert.match(
        upgrading.stdout,
        isBehind ? /version 2 is approved, and runs from epoch/ : /is the latest/,
      );
      await until('it runs version 2', () => runsOsaka(rpcUrl), PATIENCE_MS);
      assert.equal(await upgrading.interrupt(), 0);
      devnet = await startTestDevnet({ datadir: devnet.datadir });
      ({ rpcUrl } = devnet);
    });

    it('goes on into a new epoch, and a new node replays it all to the same head', async () => {
      await epochAfter(rpcUrl);
      const follower = await initFollower(devnet);
      await follower.start();
      try {
        const number = await blockNumber(rpcUrl);
        const { hash } = await blockAt(rpcUrl, number);
        for (const node of [...devnet.validators, follower]) {
          assert.equal((await blockAt(node.rpcUrl, number)).hash, hash);
        }
      } finally {
        await follower.stop();
      }
    });
  });
}
