import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { killPrograms, Program } from '../../support/cli.js';
import { scratchFolder } from '../../support/devnet.js';
import { installInEmptyFolder, npm, ROOT, smokeTest } from './installation.js';

const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

describe('installing from the tarball', function () {
  this.timeout(900_000);
  afterEach(killPrograms);

  let folder;
  before(async () => {
    const packed = scratchFolder();
    const name = (await npm(ROOT, 'pack', '--silent', '--pack-destination', packed))
      .trim()
      .split('\n')
      .at(-1);
    folder = await installInEmptyFolder(join(packed, name));
  });

  it('gives a devnet, without the development tools', async () => {
    for (const tool of ['hardhat', 'solc', 'typescript', 'tsx', 'vite']) {
      assert(tool in devDependencies && !existsSync(join(folder, 'node_modules', tool)), tool);
    }
    await smokeTest(folder, 4);
  });

  it('gives a library that starts a devnet', async () => {
    const script = `
        import { startDevnet } from 'dexon';
        import 'dexon/light';
        import 'dexon/testing';
        const devnet = await startDevnet({ validators: 1 });
        console.log((await fetch(devnet.rpcUrl + '/health')).status);
        await devnet.stop();`;
    const args = ['--input-type=module', '--eval', script];
    assert.equal(await new Program(process.execPath, args, { cwd: folder }).succeeds(), '200\n');
  });

  it('gives a devnet on Node 22 too', async () => {
    const node = join(await installInEmptyFolder('node@22'), 'node_modules/.bin/node');
    const env = { PATH: `${dirname(node)}:${process.env.PATH}` };
    assert.match(await new Program('env', ['node', '--version'], { env }).succeeds(), /^v22\./);
    await smokeTest(folder, 4, env);
  });
});
