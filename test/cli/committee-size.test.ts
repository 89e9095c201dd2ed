import assert from 'node:assert/strict';
import { dexon } from '../support/cli.js';

describe('dexon committee-size', () => {
  const run = (nodes, share) =>
    dexon(['committee-size', '--nodes', nodes, '--byzantine', share, '--failure-bits', '40']);

  it('ends with the size, however the share is written', async () => {
    for (const share of ['1/5', '0.2', '20%']) {
      assert.match(await run(10_000, share).succeeds(), / 481\n$/);
    }
  });

  it('refuses in one line a share that is none, or that no committee survives', async () => {
    await run(300, '25').fails(/share below 1/);
    await run(300, '1/0').fails(/share below 1/);
    await run(300, '1/3').fails(/no committee/);
  });
});
