import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { initFolder } from '../../src/config/init-folder.js';
import { isUnusedKey, noteKeyUsed, readKeyFile } from '../../src/config/key-file.js';
import { nodePaths } from '../../src/config/paths.js';
import { readSettings } from '../../src/config/read-settings.js';
import { fileWith } from '../config/files.js';
import { dexon } from '../support/cli.js';
import { scratchFolder } from '../support/devnet.js';

describe('a node’s folder', function () {
  this.timeout(120_000);

  it('keeps itself out of git, and nothing else', () => {
    const cwd = scratchFolder();
    const git = (...args) => execFileSync('git', args, { cwd, encoding: 'utf8', stdio: 'pipe' });
    git('init');
    writeFileSync(join(cwd, '.gitignore'), 'dist\n');
    initFolder(nodePaths(cwd), undefined, {});
    initFolder(nodePaths(join(cwd, 'my-node')), undefined, {});
    writeFileSync(join(cwd, 'my-node', 'notes.txt'), '');
    git('add', '.');
    assert.deepEqual(git('ls-files').split('\n'), [
      '.gitignore',
      'config.json',
      'my-node/notes.txt',
      '',
    ]);
    assert.equal(readFileSync(join(cwd, '.gitignore'), 'utf8'), 'dist\n');
  });

  it('takes a new password for its key, given the old one', async () => {
    const paths = nodePaths(scratchFolder());
    const [before, after] = [fileWith('old'), fileWith('new')];
    const { keys } = initFolder(paths, undefined, { passwordFile: before });
    assert(isUnusedKey(paths.key));
    noteKeyUsed(paths.key);
    const text = readFileSync(paths.key, 'utf8');
    const change = (...flags) => dexon(['change-password', '--datadir', paths.root, ...flags]);

    await change('--new-password-file', after, '--password-file', after).fails(/does not open/);
    await change('--new-password-file', fileWith('\n')).fails(/is empty/);
    assert.equal(readFileSync(paths.key, 'utf8'), text);
    await change('--new-password-file', after).succeeds();
    assert.equal(readSettings(paths).passwordFile, after);
    assert.deepEqual(readKeyFile(paths.key, after).seed, keys.seed);
    assert(!isUnusedKey(paths.key));
  });
});

describe('a mistyped flag', function () {
  this.timeout(120_000);

  it('is named before the required one that it stands for', async () => {
    const cases = [
      [['stake', '--amout', '1000'], /unknown option '--amout'\n\(Did you mean --amount\?\)/],
      [['ceremony', 'deal', '--datadri', 'x'], /unknown option '--datadri'/],
      [['ceremony', 'deal'], /required option '--datadir <dir>' not specified/],
    ];
    for (const [args, expected] of cases) {
      const program = dexon(args);
      assert.equal(await program.exited, 1);
      assert.match(program.stderr, expected);
    }
  });
});
