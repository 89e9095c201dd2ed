import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { nodePaths } from '../../src/config/paths.js';
import { results } from '../support/batch.js';
import { blockNumber, NodeProcess, rpc } from '../support/devnet.js';
import { PATIENCE_MS } from '../support/load.js';
import { epochAfter, sizeFrom, underLoad } from '../support/loaded-devnet.js';
import { fundSenders, receiptsOf } from '../support/senders.js';
import { until } from '../support/wait.js';

const KILLS = sizeFrom('KILLS', 4);
/** Short, so that a brief run crosses many hand-overs. */
const EPOCH_SECONDS = 4;
const PAUSE_SECONDS = sizeFrom('PAUSE_SECONDS', 5);

const report = (text) => console.log(`      ${text}`);
const all = (validators, action) => Promise.all(validators.map((each) => each[action]()));
const randomPause = (maxMs) => sleep(Math.random() * maxMs);

/** Resolves when the epoch has run its length, which is when the hand-over begins. */
async function epochEnd(url) {
  const { epoch } = await rpc(url, 'dexon_status');
  await sleep(Math.max(0, Number(epoch.startMs) + Number(epoch.lengthMs) - Date.now()));
}

describe('validators under load', function () {
  this.timeout(0);

  it(`lose nothing to kill -9 of one, then of all, ${KILLS} times`, async () => {
    const summary = await underLoad({ epochSeconds: EPOCH_SECONDS }, async (devnet, load) => {
      const { validators, rpcUrl } = devnet;
      for (let round = 0; round < KILLS; round++) {
        // Half the rounds aim at a hand-over, as chance alone would seldom hit one.
        const moment = async (url) =>
          round % 2 === 0 ? randomPause(1000) : epochEnd(url).then(() => randomPause(600));
        const victim = validators[round % validators.length];
        await moment(victim.rpcUrl);
        await victim.kill();
        await load.progress();
        await victim.start();
        await moment(rpcUrl);
        await all(validators, 'kill');
        await all(validators, 'start');
        await load.progress();
      }
      await epochAfter(rpcUrl);
    });
    report(summary);
  });

  it(`wait while two of four are paused for ${PAUSE_SECONDS} s, and then go on`, async () => {
    await underLoad({}, async ({ validators, rpcUrl }, load) => {
      const [sender] = await fundSenders(rpcUrl, 1);
      const paused = validators.slice(2);
      for (const each of paused) load.avoided.add(each);
      await all(paused, 'pause');
      await sleep(PAUSE_SECONDS * 1000);
      const { hex, hash } = sender.next({});
      await rpc(rpcUrl, 'eth_sendRawTransaction', hex);
      await sleep(1000);
      assert.equal(await rpc(rpcUrl, 'eth_getTransactionReceipt', hash), null);

      const startMs = performance.now();
      await all(paused, 'resume');
      await receiptsOf(rpcUrl, [{ hash }]);
      report(
        `receipts flowed ${((performance.now() - startMs) / 1000).toFixed(1)} s after their return`,
      );
      load.avoided.clear();
    });
  });

  it('keep what one of them accepted alone, through its kill -9', async () => {
    await underLoad({}, async ({ validators, rpcUrl }) => {
      const [alone, ...others] = validators;
      const [sender] = await fundSenders(rpcUrl, 1);
      await all(others, 'kill');
      const sent = Array.from({ length: 50 }, () => sender.next({}));
      await results(
        rpcUrl,
        sent.map(({ hex }) => ['eth_sendRawTransaction', hex]),
      );
      await alone.kill();
      await all(validators, 'start');
      await receiptsOf(others[0].rpcUrl, sent);
    });
  });

  it('let one resync from a deleted chain database, and vote again', async () => {
    await underLoad({ epochSeconds: EPOCH_SECONDS }, async ({ validators, rpcUrl }, load) => {
      const [, , spare, wiped] = validators;
      await epochAfter(rpcUrl, 0);
      load.avoided.add(wiped);
      await load.progress();
      await wiped.kill();
      rmSync(nodePaths(wiped.datadir).chain, { recursive: true });
      await wiped.start();
      const head = await blockNumber(rpcUrl);
      await until(
        'it has synced',
        async () => (await blockNumber(wiped.rpcUrl)) >= head,
        PATIENCE_MS,
      );
      load.avoided.clear();
      // With this one gone too, there is no quorum without the resynced node's votes.
      await spare.kill();
      await load.progress();
      await spare.start();
    });
  });

  it('refuse a second process on one folder, and go on', async () => {
    await underLoad({ validators: 1 }, async ({ validators: [first] }, load) => {
      await assert.rejects(new NodeProcess(first.datadir).start(), /in use by another process/);
      await load.progress();
    });
  });
});
