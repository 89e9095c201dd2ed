import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dexon, killPrograms } from '../support/cli.js';
import { blockAt, blockNumber, freePorts, scratchFolder } from '../support/devnet.js';

describe('dexon devnet', function () {
  this.timeout(180_000);
  afterEach(killPrograms);

  it('runs, guards its port and folder, stops on Ctrl-C, and resumes', async () => {
    const cwd = scratchFolder();
    const port = await freePorts(1);
    const url = `http://127.0.0.1:${port}`;
    const pidFile = join(cwd, '.devnet/node-0/node.pid');

    const first = dexon(['devnet', '--validators', 1, '--port', port], { cwd });
    await first.prints(/Press Ctrl-C/);
    for (const text of [url, '23737', 'DXN', '0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266']) {
      assert(first.stdout.includes(text), text);
    }
    const pid = readFileSync(pidFile, 'utf8');
    await dexon(['devnet'], { cwd }).fails(/a devnet is running in/);
    await dexon(['devnet', '--port', port, '--datadir', 'b'], { cwd }).fails(/port \d+ is in use/);
    await dexon(['node', '--datadir', '.devnet/node-0'], { cwd }).fails(/another (process|node)/);
    assert.equal(readFileSync(pidFile, 'utf8'), pid);

    const last = await blockAt(url, await blockNumber(url));
    assert.equal(await first.interrupt(), 0);
    assert.doesNotMatch(first.stderr, /error|stopped/i);
    assert(!existsSync(pidFile));

    const second = dexon(['devnet'], { cwd });
    await second.prints(/Resumed the devnet[^]*Press Ctrl-C/);
    assert.equal((await blockAt(url, Number(last.number) + 1)).parentHash, last.hash);
    process.kill(second.pid, 'SIGTERM');
    await second.succeeds();
  });
});
