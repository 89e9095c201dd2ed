import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nodePaths } from '../../src/config/paths.js';
import { batch, results } from '../support/batch.js';
import { blockAt, blockNumber, NodeProcess, scratchFolder } from '../support/devnet.js';
import { initFollower } from '../support/follower.js';
import { underLoad } from '../support/loaded-devnet.js';
import { until } from '../support/wait.js';

/** Puts a small file system of its own under a folder. Undefined where that is not allowed. */
function mountSmallDisk(folder) {
  try {
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=32m', 'tmpfs', folder], { stdio: 'ignore' });
    return () => execFileSync('umount', [folder]);
  } catch {
    return undefined;
  }
}

function flipBytes(file, offsets) {
  const bytes = readFileSync(file);
  for (const offset of offsets(bytes.length)) bytes[offset] ^= 0x55;
  writeFileSync(file, bytes);
}

const filesIn = (dir, pattern) =>
  readdirSync(dir).flatMap((name) => (pattern.test(name) ? join(dir, name) : []));

const DAMAGE = {
  'bytes flipped all over its tables'(dir) {
    const everywhere = (size) => Array.from({ length: size >> 8 }, (_, index) => index << 8);
    for (const file of filesIn(dir, /\.ldb$/)) flipBytes(file, everywhere);
  },
  'a byte flipped in its write-ahead log'(dir) {
    for (const file of filesIn(dir, /\.log$/)) flipBytes(file, (size) => [size >> 1]);
  },
  'a table missing': (dir) => rmSync(filesIn(dir, /\.ldb$/)[0]),
  'its CURRENT file missing': (dir) => rmSync(join(dir, 'CURRENT')),
};

/** Starts a node and asks it for every block. Gives why it stopped; each answer must be right. */
async function reasonToStop(datadir, honestUrl, head) {
  let reason;
  const node = new NodeProcess(datadir, { onExit: (given) => (reason = given) });
  try {
    await node.start();
  } catch (error) {
    return error.message;
  }
  try {
    for (let number = 0; number <= head && reason === undefined; number++) {
      const tag = `0x${number.toString(16)}`;
      const calls = [
        ['eth_getBlockByNumber', tag, true],
        ['eth_getBlockReceipts', tag],
      ];
      const expected = await results(honestUrl, calls);
      for (const { id, result, error } of await batch(node.rpcUrl, calls).catch(() => [])) {
        if (!error) assert.deepEqual(result, expected[id]);
      }
    }
    return await until('the damaged node stops', () => reason);
  } finally {
    await node.kill();
  }
}

describe('a node whose disk fails', function () {
  this.timeout(0);

  it('stops when it is full, says so, and goes on once there is room', async function () {
    const disk = scratchFolder();
    const unmount = mountSmallDisk(disk);
    if (unmount === undefined) {
      console.log('      skipped: mounting a tmpfs is not allowed here');
      this.skip();
    }
    await underLoad({}, async ({ validators, log }, load) => {
      const victim = validators[3];
      await victim.stop();
      cpSync(victim.datadir, disk, { recursive: true });
      rmSync(victim.datadir, { recursive: true });
      symlinkSync(disk, victim.datadir);
      await victim.start();
      await load.progress();

      load.tolerated.push(/is full/);
      const ballast = join(disk, 'ballast');
      assert.throws(() => writeFileSync(ballast, Buffer.alloc(32 << 20)), { code: 'ENOSPC' });
      const line = await until('it stops', () => log.find((each) => /^node-3 stopped/.test(each)));
      assert.match(line, /The disk that holds .* is full/);
      await assert.rejects(victim.start(), /is full/);
      rmSync(ballast);
      await victim.start();
    }).finally(unmount);
  });

  it('stops when its database is damaged, never answers wrongly, and can resync', async () => {
    await underLoad({ validators: 1, perSecond: 5 }, async (devnet) => {
      const victim = await initFollower(devnet);
      const { chain } = nodePaths(victim.datadir);
      async function follow() {
        await victim.start();
        try {
          const head = (await blockNumber(devnet.rpcUrl)) + 3;
          const { hash } = await blockAt(victim.rpcUrl, head);
          assert.equal(hash, (await blockAt(devnet.rpcUrl, head)).hash);
          return head;
        } finally {
          await victim.stop();
        }
      }
      // A restart moves LevelDB's log into a table, so that there is one of each to damage.
      await follow();
      const head = await follow();
      const intact = scratchFolder();
      cpSync(chain, intact, { recursive: true });

      for (const [name, damage] of Object.entries(DAMAGE)) {
        cpSync(intact, chain, { recursive: true });
        damage(chain);
        const reason = await reasonToStop(victim.datadir, devnet.rpcUrl, head).catch(String);
        assert.match(reason, /The database in .* is damaged/, `with ${name}: ${reason}`);
        rmSync(chain, { recursive: true });
      }
      await follow();
    });
  });
});
