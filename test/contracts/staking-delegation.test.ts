import assert from 'node:assert/strict';
import { ZeroAddress } from 'ethers';
import fc from 'fast-check';
import { SYSTEM_ADDRESS } from '../../src/system/system-evm.js';
import {
  artifactOf,
  ContractChain,
  DXN,
  GENESIS_HASH,
  NODES,
  OWNERS,
  reverts,
  STAKING,
} from '../support/contract-chain.js';
import { actorsOn, MIN_STAKE, passEpochs, rollCall } from './staking-support.js';

const [ALICE, BOB] = [15, 16];
/** Node 0 earns all of an epoch's 60 DXN. */
const EARNING = { participation: [{ node: NODES[0], present: true, points: 1 }] };

describe('delegation', () => {
  let chain;
  before(async () => (chain = await ContractChain.start(7)));
  const test = (title, body) => it(title, () => chain.sandbox(body));

  const { act, actAs, delegate, delegationOf, gainOf, nodeOf, pass, read, slash, validatorOf } =
    actorsOn(() => chain);
  const rewardsOf = async (by) => (await delegationOf(by, 0))[2];
  const withdraw = (by, node = 0) => gainOf(by, () => actAs(by, node, 'withdrawDelegation'));
  const burned = () => chain.balanceOf(ZeroAddress);

  test('earns from the next opening, by backing, after a commission of 10%', async () => {
    await delegate(ALICE, 0, 2n * MIN_STAKE);
    await chain.openEpoch(EARNING);
    assert.deepEqual(await delegationOf(ALICE, 0), [2n * MIN_STAKE, 0n, 0n]);
    await delegate(BOB, 0, 3n * MIN_STAKE);
    await chain.openEpoch(EARNING);
    assert.deepEqual([await rewardsOf(ALICE), await rewardsOf(BOB)], [36n * DXN, 0n]);
    await chain.openEpoch(EARNING);
    assert.deepEqual([await rewardsOf(ALICE), await rewardsOf(BOB)], [54n * DXN, 27n * DXN]);
    assert.equal((await nodeOf(0)).rewards, (60n + 24n + 15n) * DXN);

    assert.equal(await gainOf(BOB, () => actAs(BOB, 0, 'claimDelegation')), 27n * DXN);
    await reverts(actAs(BOB, 0, 'claimDelegation'), 'NothingToClaim');
    await delegate(BOB, 0, 1n);
    assert.deepEqual((await read('delegatedNodes', OWNERS[BOB])).length, 1);
  });

  it('never gets more than its exact share, however often it claims, and hardly less', async () => {
    const stake = fc.oneof(fc.bigInt(1n, 100n), fc.bigInt(1n, 100_000n * DXN));
    const epochs = fc.array(fc.record({ tip: fc.bigInt(0n, DXN), claims: fc.boolean() }), {
      maxLength: 4,
    });
    const property = fc.asyncProperty(
      stake,
      stake,
      fc.bigInt(0n, 1000n),
      epochs,
      (own, other, commission, steps) =>
        chain.sandbox(async () => {
          await act(0, 'setCommission', [commission]);
          await delegate(ALICE, 0, own);
          await delegate(BOB, 0, other);
          await chain.openEpoch();
          let [pot, received] = [0n, 0n];
          for (const { tip, claims } of steps) {
            chain.system.credit(STAKING.address, tip);
            await chain.openEpoch(EARNING);
            pot += tip + 60n * DXN;
            if (!claims || (await rewardsOf(ALICE)) === 0n) continue;
            received += await gainOf(ALICE, () => actAs(ALICE, 0, 'claimDelegation'));
          }
          const exact =
            (pot * (10_000n - commission) * own) / (10_000n * (MIN_STAKE + own + other));
          const lost = exact - received - (await rewardsOf(ALICE));
          assert(lost >= 0n && lost <= 2n * BigInt(steps.length), `it lost ${lost} wei`);
        }),
    );
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test("is not diluted by an owner's stake that comes just before the opening", async () => {
    await delegate(ALICE, 0, MIN_STAKE);
    await chain.openEpoch();
    await act(0, 'stake', [], 100n * MIN_STAKE);
    await chain.openEpoch(EARNING);
    assert.equal(await rewardsOf(ALICE), 27n * DXN);
  });

  test("gets a lock-up's notice of a higher commission, and a lower one at once", async () => {
    await delegate(ALICE, 0, MIN_STAKE);
    const { events } = await act(0, 'setCommission', [10_000]);
    assert.deepEqual(events, [['CommissionSet', NODES[0], 10_000n, 3n]]);
    const { commission, nextCommission, nextCommissionEpoch } = await validatorOf(0);
    assert.deepEqual([commission, nextCommission, nextCommissionEpoch], [1000n, 10_000n, 3n]);
    await passEpochs(chain, 4, EARNING);
    assert.equal(await rewardsOf(ALICE), 54n * DXN);
    await act(0, 'setCommission', [0]);
    await chain.openEpoch(EARNING);
    assert.equal(await rewardsOf(ALICE), 84n * DXN);
    await reverts(act(0, 'setCommission', [10_001]), 'InvalidCommission', 10_000n);
  });

  test('refuses what makes no sense', async () => {
    await reverts(delegate(ALICE, 9, DXN), 'NotStaked', NODES[9]);
    await reverts(delegate(ALICE, 0, 0n), 'NothingToDelegate');
    await delegate(ALICE, 0, DXN);
    for (const amount of [0n, DXN + 1n]) {
      await reverts(actAs(ALICE, 0, 'undelegate', amount), 'InvalidDelegationAmount', DXN);
    }
    await reverts(withdraw(ALICE), 'NothingToWithdraw');
    await slash(0);
    await reverts(delegate(ALICE, 0, DXN), 'NodeSlashed');
    await reverts(actAs(ALICE, 0, 'undelegate', 1n), 'NodeSlashed');
  });

  test('pays a contract once, whatever it calls while it is being paid', async () => {
    const holder = await chain.deploy(artifactOf('test/Probes', 'ReentrantOwner'));
    const encode = (name, ...inputs) => STAKING.abi.encodeFunctionData(name, [NODES[0], ...inputs]);
    const forward = (data, value = 0n) =>
      chain.send(OWNERS[ALICE], holder, 'forward', [STAKING.address, data], { value });
    await forward(encode('delegate'), MIN_STAKE);
    await passEpochs(chain, 2, EARNING);
    await forward(encode('undelegate', MIN_STAKE));
    await passEpochs(chain, 4);
    for (const inner of ['withdrawDelegation', 'claimDelegation']) {
      await chain.sandbox(async () => {
        await chain.send(OWNERS[ALICE], holder, 'behave', [encode(inner), false]);
        await forward(encode('withdrawDelegation'));
        assert.equal(await chain.balanceOf(holder.address), MIN_STAKE + 27n * DXN);
      });
    }
  });

  test('makes an opening no more expensive by the number of delegators', async () => {
    const gasWith = (count) =>
      chain.sandbox(async () => {
        for (let by = 0; by < count; by++) await delegate(by, 0, MIN_STAKE / BigInt(count));
        await chain.openEpoch(EARNING);
        const inputs = [GENESIS_HASH, chain.epoch + 1, [], EARNING.participation];
        chain.nextBlock();
        return (await chain.send(SYSTEM_ADDRESS, STAKING, 'openEpoch', inputs)).gasUsed;
      });
    assert.equal(await gasWith(20), await gasWith(1));
  });

  describe('unbonding', () => {
    const unlockEpoch = (node = 0) => read('delegationUnlockEpoch', NODES[node], OWNERS[ALICE]);

    test('ends on the date first given, which counts the election under way', async () => {
      await delegate(ALICE, 0, DXN);
      await actAs(ALICE, 0, 'undelegate', DXN);
      for (let epoch = 0n; epoch < 4n; epoch++) {
        await reverts(withdraw(ALICE), 'StillLocked', epoch, 4n);
        await chain.openEpoch({ onDuty: [NODES[0]] });
      }
      assert.equal(await withdraw(ALICE), DXN);
      await reverts(withdraw(ALICE), 'NothingToWithdraw');
    });

    test('waits for a committee that carries on with a node that has left', async () => {
      await delegate(ALICE, 0, DXN);
      await actAs(ALICE, 0, 'undelegate', DXN);
      await act(0, 'unstake', [MIN_STAKE]);
      await passEpochs(chain, 5, { onDuty: [NODES[0]] });
      assert.equal(await unlockEpoch(), 8n);

      // Neither a new stake nor new duties change what the old coins backed.
      await act(0, 'stake', [], MIN_STAKE);
      await reverts(act(0, 'withdraw'), 'StillLocked', 5n, 8n);
      await chain.openEpoch(rollCall(7));
      await passEpochs(chain, 2, { ...rollCall(7), onDuty: [NODES[0]] });
      assert.equal(await withdraw(ALICE), DXN);
      await act(0, 'withdraw');
    });

    test('lasts its time on the clock when epochs are voted shorter, and so does evidence', async () => {
      await pass({ epochMs: 10_000 });
      await passEpochs(chain, 2);
      await delegate(ALICE, 0, DXN);
      await actAs(ALICE, 0, 'undelegate', DXN);
      assert.equal(await unlockEpoch(), 16n);
      await passEpochs(chain, 13, { seconds: 10 });
      await reverts(withdraw(ALICE), 'StillLocked', 15n, 16n);
      await chain.sandbox(() => slash(0, 3));
      await chain.openEpoch({ seconds: 10 });
      await reverts(slash(0, 3), 'InvalidEvidence');
      await withdraw(ALICE);
    });

    test('lasts its epochs when the network stands still', async () => {
      await delegate(ALICE, 0, DXN);
      await actAs(ALICE, 0, 'undelegate', DXN);
      await passEpochs(chain, 3, { seconds: 1_000_000 });
      await reverts(withdraw(ALICE), 'StillLocked', 3n, 4n);
    });
  });

  describe('slashing', () => {
    const ALL = { committees: [NODES.slice(0, 7)] };

    test('takes 5% of what backs the node or is still locked, and nothing of what is free', async () => {
      for (const by of [ALICE, BOB]) await delegate(by, 0, 300n * DXN);
      await act(0, 'stake', [], 100n * DXN);
      await act(0, 'unstake', [100n * DXN]);
      await actAs(BOB, 0, 'undelegate', 100n * DXN);
      await passEpochs(chain, 4);
      await actAs(ALICE, 0, 'undelegate', 100n * DXN);
      await slash(0);
      assert.deepEqual(await delegationOf(ALICE, 0), [0n, 285n * DXN, 0n]);
      assert.deepEqual(await delegationOf(BOB, 0), [0n, 290n * DXN, 0n]);
      assert.equal(await withdraw(BOB), 100n * DXN);
      assert.equal(await gainOf(0, () => act(0, 'claim')), 100n * DXN);

      await passEpochs(chain, 3);
      await reverts(withdraw(BOB), 'StillLocked', 7n, 8n);
      await reverts(act(0, 'withdraw'), 'StillLocked', 7n, 8n);
      await chain.openEpoch();
      assert.deepEqual([await withdraw(ALICE), await withdraw(BOB)], [285n * DXN, 190n * DXN]);
      assert.equal(await gainOf(0, () => act(0, 'withdraw')), 950n * DXN);
      assert.equal(await burned(), 75n * DXN);
      assert.equal(await read('owed'), 6n * MIN_STAKE);
    });

    test('leaves alone an owner whose coins were all free', async () => {
      await act(0, 'unstake', [MIN_STAKE]);
      await passEpochs(chain, 4);
      await slash(0);
      assert.equal(await gainOf(0, () => act(0, 'withdraw')), MIN_STAKE);
    });

    test('takes everything from more than t of one committee, the first of them too', async () => {
      await delegate(ALICE, 0, 300n * DXN);
      await chain.openEpoch(ALL);
      await actAs(ALICE, 0, 'undelegate', 100n * DXN);
      for (const node of [0, 1]) await slash(node);
      assert.equal(await burned(), 110n * DXN);
      await passEpochs(chain, 2);
      await slash(2, 1);
      assert.equal(await burned(), 3200n * DXN);
      assert.deepEqual(await delegationOf(ALICE, 0), [0n, 0n, 0n]);
      await passEpochs(chain, 4);
      assert.equal(await withdraw(ALICE), 0n);
      await reverts(act(0, 'withdraw'), 'NodeSlashed');
      assert.equal(await read('owed'), 4n * MIN_STAKE);
    });

    test('does not add up the faults of different committees or epochs', async () => {
      const committees = [NODES.slice(0, 4), NODES.slice(3, 7)];
      await passEpochs(chain, 2, { committees });
      await slash(0, 1);
      await slash(1, 2);
      await slash(4, 2);
      await reverts(slash(1, 2), 'InvalidEvidence');
      assert.equal(await burned(), 150n * DXN);
      await slash(5, 2);
      const penalties = [];
      for (const node of [0, 1, 4, 5]) penalties.push((await validatorOf(node)).penalty);
      assert.deepEqual(penalties, [500n, 500n, 10_000n, 10_000n]);
    });

    test('cannot be bought off by a small fault in advance', async () => {
      for (const node of [0, 1, 2]) await slash(node);
      await chain.openEpoch(ALL);
      for (const node of [0, 1, 2]) await slash(node);
      assert.equal(await burned(), 3n * MIN_STAKE);
    });

    test('refuses evidence for an epoch that has not begun', async () => {
      await reverts(slash(0, 1), 'InvalidEvidence');
    });

    test('forgets the committees of an epoch once its evidence has expired', async () => {
      const slots = () => chain.storageOf(STAKING).size;
      await passEpochs(chain, 4, ALL);
      const before = slots();
      await passEpochs(chain, 3, ALL);
      assert.equal(slots(), before);
    });
  });
});
