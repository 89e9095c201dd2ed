/** MetaMask's own controllers, from ../shared, against `npm start`. */
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratchFolder } from '../support/devnet.js';
import { until } from '../support/wait.js';

const ROOT = join(import.meta.dirname, '../..');
const DRIVER = join(ROOT, '../shared/metamask');
const run = promisify(execFile);

describe('MetaMask', function () {
  this.timeout(600_000);

  it('transfers, deploys, calls and speeds up, with the values that npm start prints', async function () {
    if (!existsSync(DRIVER)) {
      console.log('../shared/metamask is absent');
      this.skip();
    }
    const cwd = scratchFolder();
    for (const file of readdirSync(DRIVER)) {
      writeFileSync(join(cwd, file), readFileSync(join(DRIVER, file)));
    }
    await run('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd });

    // In a group of its own, which gets the signal as a terminal's would on Ctrl-C.
    const devnet = spawn('npm', ['start', '--', '--port', '0', '--datadir', scratchFolder()], {
      cwd: ROOT,
      detached: true,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const closed = once(devnet, 'close');
    let printed = '';
    devnet.stdout.on('data', (chunk) => (printed += chunk));
    try {
      const [key] = await until(
        'a key is printed',
        () => /\b0x[0-9a-f]{64}\b/.exec(printed),
        120_000,
      );
      const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(printed)!;
      const { stdout } = await run('node', ['metamask-send.mjs', url, key], { cwd }).catch(
        (error) => assert.fail(error.stdout + error.stderr),
      );
      console.log(stdout);
      assert.match(stdout, /^metamask ok: chain 23737,/m);
    } finally {
      if (devnet.exitCode === null) process.kill(-devnet.pid!, 'SIGINT');
      await closed;
    }
  });
});
