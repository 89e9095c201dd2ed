import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { killPrograms, Program } from '../../support/cli.js';
import { scratchFolder } from '../../support/devnet.js';
import { installInEmptyFolder, npm, ROOT, smokeTest } from './installation.js';

describe('installing from the source', function () {
  this.timeout(900_000);
  afterEach(killPrograms);

  it('in a clone, without the development tools, gives a devnet', async () => {
    const clone = scratchFolder();
    await new Program('git', ['clone', '--quiet', ROOT, clone]).succeeds();
    await npm(clone, 'install', '--omit=dev');
    assert(!existsSync(join(clone, 'node_modules/typescript')));
    await smokeTest(clone, 1, {}, 'dist/bundle/dexon.js');
  });

  it('from a git URL gives a devnet of the last commit', async () => {
    await smokeTest(
      await installInEmptyFolder(`git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`),
      1,
    );
  });
});
