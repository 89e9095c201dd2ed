import assert from 'node:assert/strict';
import { readBytes, readQuantity } from '../../src/light/answers.js';
import { LightClient, takeCheckpoint, trustRootOf } from '../../src/light/index.js';
import { rpcSeals } from '../../src/light/rpc-seals.js';
import { SealChain } from '../../src/light/seal-chain.js';
import { STAKING_ADDRESS } from '../../src/system/addresses.js';

describe("a node's answers", () => {
  const invalid = { name: 'InvalidProofError' };
  const unavailable = { name: 'UnavailableError' };

  it('are refused unless their bytes and numbers are hex', () => {
    for (const value of [['0x00'], '0xzz', '0x0', null]) {
      assert.throws(() => readBytes({ value }, 'value'), invalid);
    }
    const disguised = { length: 4, toString: () => '0x00' };
    assert.throws(() => readBytes({ disguised }, 'disguised'), invalid);
    assert.throws(() => readBytes(null, 'value'), invalid);
    for (const value of [12, '12', ['0x1']]) {
      assert.throws(() => readQuantity({ value }, 'value'), invalid);
    }
  });

  it('do not count as lies when the node just lacks a block, or the start of the chain', async () => {
    await assert.rejects(rpcSeals(async () => ({})).handOver(0), unavailable);
    const client = new LightClient({ epochs: [] }, async () => null);
    await assert.rejects(client.fetchBlock(1), unavailable);
    for (const block of [null, { number: '0x0' }]) {
      await assert.rejects(
        takeCheckpoint(async () => block),
        unavailable,
      );
    }
  });
});

describe('a root of trust', () => {
  it('is not read from a key that is not hex', () => {
    const rootWith = (publicKey) => trustRootOf({ crsSet: 0, committees: [{ publicKey }] });
    assert.equal(rootWith('ab'.repeat(48)).epochs.length, 1);
    assert.throws(() => rootWith('zz'.repeat(48)), { name: 'UserError' });
  });

  it('takes no unbonding period from code that is not whole bytes', () => {
    const rootWith = (code) =>
      trustRootOf({
        ...{ crsSet: 0, committees: [{ publicKey: 'ab'.repeat(48) }] },
        ...{ time: '2026-01-01T00:00:00Z', config: { epochMs: 1000 } },
        accounts: { [STAKING_ADDRESS]: { code } },
      });
    // The first release's code holds the number of epochs in the word that ends here.
    const code = `0x${'00'.repeat(1120)}02`;
    assert.equal(rootWith(code).unbondingMs, 2000);
    assert.equal(rootWith(`${code}0`).unbondingMs, undefined);
  });

  it('stays as it is, with no warning, if it lacks its age or the unbonding period', async () => {
    const epoch = { firstBlock: 1, groupKey: '0x00' };
    const source = { seal: async (number) => ({ number, epoch: 0, timestampMs: 5 }) };
    const options = { verifySignature: () => true, onStaleTrust: assert.fail };
    for (const root of [
      { epochs: [epoch], unbondingMs: 1 },
      { epochs: [{ ...epoch, seenMs: 1 }] },
    ]) {
      const seals = new SealChain(root, options);
      await seals.verifiedSeal(1, source);
      assert.deepEqual(seals.trusted.epochs, root.epochs);
    }
  });
});
