import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'vite';
import { dexonDevnet } from '../../src/index.js';

const ROOT = join(import.meta.dirname, '../..');

describe("the package's exports", () => {
  it('load by import and by require', () => {
    const print = 'console.log(d.dexonDevnet.id, typeof d.startDevnet, d.stakingAbi.length > 0)';
    const loaders = {
      module: 'import * as d from "dexon"',
      commonjs: 'const d = require("dexon")',
    };
    for (const [type, load] of Object.entries(loaders)) {
      const flags = [`--input-type=${type}`, '--eval', `${load}; ${print}`];
      const output = execFileSync(process.execPath, flags, { cwd: ROOT, stdio: 'pipe' });
      assert.equal(String(output), '23737 function true\n');
    }
  });

  it("describe the devnet's own chain", () => {
    const { chainId } = JSON.parse(readFileSync(join(ROOT, 'genesis/devnet.json'), 'utf8'));
    assert.equal(dexonDevnet.id, chainId);
  });

  it('include the Solidity interfaces', () => {
    const path = createRequire(import.meta.url).resolve('dexon/contracts/interfaces/IStaking.sol');
    assert.match(readFileSync(path, 'utf8'), /interface IStaking/);
  });

  it('have a chain definition that needs no other module in a browser', async () => {
    const entry = createRequire(import.meta.url).resolve('dexon/chain');
    const [{ output }] = await build({
      configFile: false,
      logLevel: 'silent',
      build: { write: false, lib: { entry, formats: ['es'] } },
    });
    assert.deepEqual(
      output[0].moduleIds.filter((id) => !id.startsWith(join(ROOT, 'dist'))),
      [],
    );
  });
});
