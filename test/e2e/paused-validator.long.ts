import assert from 'node:assert/strict';
import { rpc, startTestDevnet } from '../support/devnet.js';
import { until } from '../support/wait.js';

const EPOCH_TIMEOUT_MS = 120_000;

describe('a validator that is paused for an epoch', function () {
  this.timeout(400_000);

  it('keeps its seats, and serves on them when it is back', async () => {
    const options = { validators: 5, chains: 1, epochSeconds: 5, protocolVersion: 2 };
    const devnet = await startTestDevnet(options);
    const [, , , other, paused] = devnet.validators;
    const epochAt = (tag) => rpc(devnet.rpcUrl, 'dexon_getEpoch', tag);
    const epochNumber = (number: number) =>
      until(`epoch ${number}`, () => epochAt(`0x${number.toString(16)}`), EPOCH_TIMEOUT_MS);
    try {
      paused.pause();
      // It may have answered this epoch's roll call, but it misses the whole of the next.
      const missed = Number((await epochAt('latest')).epoch) + 1;
      const [before, after] = [await epochNumber(missed), await epochNumber(missed + 1)];
      assert.notEqual(after.groupPublicKey, before.groupPublicKey, 'there was an election');
      assert.deepEqual([after.crsSet.length, after.notarySets[0].length], [5, 5]);

      // Four of five are a quorum, so the chain now goes on only with the one that was paused.
      paused.resume();
      await other.stop();
      await epochNumber(missed + 2);
    } finally {
      paused.resume();
      await devnet.stop();
    }
  });
});
