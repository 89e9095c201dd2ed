/** What Staking must record or leave alone, where its main tests would not notice the difference. */
import assert from 'node:assert/strict';
import { entrySlot } from '../../src/system/callback-queue.js';
import { ContractChain, DXN, NODES, OWNERS, reverts, STAKING } from '../support/contract-chain.js';
import {
  ACTIVE,
  actorsOn,
  JAILED,
  LEFT,
  MIN_STAKE,
  passEpochs,
  rollCall,
} from './staking-support.js';

const [ALICE, BOB] = [15, 16];
const SLOT = { epochNodeCount: 2n, positions: 10n };
/** Node 0 earns all of an epoch's 60 DXN. */
const EARNING = { participation: [{ node: NODES[0], present: true, points: 1 }] };

describe("Staking's records", () => {
  /** Seven founders, and one free seat. */
  let chain;
  before(async () => (chain = await ContractChain.start(7, { terms: { maxNodes: 8 } })));
  const test = (title, body) => it(title, () => chain.sandbox(body));
  const { act, actAs, delegate, delegationOf, join, nodeOf, read, slash, validatorOf } = actorsOn(
    () => chain,
  );
  const unlockEpochOf = (node) => read('unlockEpoch', NODES[node]);
  const delegationUnlockOf = (by, node) => read('delegationUnlockEpoch', NODES[node], OWNERS[by]);

  test('count the founders before the first block', () => {
    assert.equal(chain.genesis.accounts.get(STAKING.address).storage.get(SLOT.epochNodeCount), 7n);
  });

  test('keep no position for a node that has left', async () => {
    const slot = entrySlot(SLOT.positions, BigInt(NODES[6]));
    assert.equal(chain.system.getStorage(STAKING.address, slot), 6n);
    await act(6, 'unstake', [MIN_STAKE]);
    assert.equal(chain.system.getStorage(STAKING.address, slot), 0n);
  });

  test('reward a node that has left for as long as it is on duty', async () => {
    await act(0, 'unstake', [MIN_STAKE]);
    await chain.openEpoch({ onDuty: [NODES[0]] });
    for (let i = 0; i < 2; i++) {
      await chain.openEpoch(EARNING);
      assert.equal((await nodeOf(0)).rewards, 60n * DXN);
    }
  });

  test('count no absence of a node that has left', async () => {
    await act(6, 'unstake', [MIN_STAKE]);
    await passEpochs(chain, 4, rollCall(7, 6));
    const { status, absences } = await nodeOf(6);
    assert.deepEqual([status, absences], [LEFT, 0n]);
  });

  test('jail no newcomer that misses its calls, and date it from the one that it answers', async () => {
    await join(7);
    assert.equal((await nodeOf(7)).sinceEpoch, 1n);
    await passEpochs(chain, 5, rollCall(8, 7));
    assert.equal((await nodeOf(7)).status, ACTIVE);
    await chain.openEpoch(rollCall(8));
    assert.equal((await nodeOf(7)).sinceEpoch, 5n);
  });

  test('end a call with its epoch', async () => {
    await join(7);
    await chain.openEpoch(rollCall(7));
    await join(8);
    await chain.openEpoch(rollCall(8, 7));
    assert.deepEqual([(await validatorOf(7)).called, (await validatorOf(8)).called], [false, true]);
  });

  test("hold a called newcomer's stake for the epoch that it may be elected to", async () => {
    for (const node of [7, 8]) await join(node);
    await chain.openEpoch(rollCall(7));
    for (const node of [7, 8]) await act(node, 'unstake', [MIN_STAKE]);
    assert.equal(await unlockEpochOf(7), (await unlockEpochOf(8)) + 1n);
    assert.equal((await nodeOf(7)).unstakedInEpoch, 1n);
  });

  test('free no unstaked coins sooner when their owner stakes anew', async () => {
    await act(6, 'unstake', [MIN_STAKE]);
    await passEpochs(chain, 3, { onDuty: [NODES[6]] });
    const before = await unlockEpochOf(6);
    await act(6, 'stake', [], MIN_STAKE);
    assert.equal(await unlockEpochOf(6), before);
  });

  test('forget the absences of a node that is unjailed', async () => {
    await passEpochs(chain, 3, rollCall(7, 6));
    assert.equal((await nodeOf(6)).status, JAILED);
    await act(6, 'unjail');
    assert.equal((await nodeOf(6)).absences, 0n);
  });

  test('share rewards as if coins that came and went within the epoch had never come', async () => {
    await delegate(ALICE, 0, 2n * MIN_STAKE);
    await chain.openEpoch();
    await delegate(BOB, 0, MIN_STAKE);
    await actAs(BOB, 0, 'undelegate', MIN_STAKE);
    await act(0, 'stake', [], MIN_STAKE / 2n);
    await act(0, 'unstake', [MIN_STAKE / 2n]);
    await chain.openEpoch(EARNING);
    const rewards = [(await delegationOf(ALICE, 0))[2], (await nodeOf(0)).rewards];
    assert.deepEqual(rewards, [36n * DXN, 24n * DXN]);
  });

  test('hold a delegation that leaves just after its node as long as one that left before', async () => {
    for (const by of [ALICE, BOB]) await delegate(by, 6, MIN_STAKE);
    await actAs(ALICE, 6, 'undelegate', MIN_STAKE);
    await act(6, 'unstake', [MIN_STAKE]);
    await actAs(BOB, 6, 'undelegate', MIN_STAKE);
    assert.equal(await delegationUnlockOf(BOB, 6), await delegationUnlockOf(ALICE, 6));
  });

  test('leave a slashed node no backing, and convict it once if it sat on no committee', async () => {
    await delegate(ALICE, 0, MIN_STAKE);
    await slash(0);
    assert.equal((await validatorOf(0)).backing, 0n);
    await reverts(slash(0), 'InvalidEvidence');
    await chain.openEpoch();
    await reverts(slash(0), 'InvalidEvidence');
  });

  test('slash no coins that were free, although the node was once kept on duty', async () => {
    await act(6, 'unstake', [MIN_STAKE]);
    await passEpochs(chain, 3, { onDuty: [NODES[6]] });
    await act(6, 'stake', [], MIN_STAKE);
    await delegate(ALICE, 6, MIN_STAKE);
    await actAs(ALICE, 6, 'undelegate', MIN_STAKE);
    await passEpochs(chain, 5);
    await slash(6);
    assert.equal((await delegationOf(ALICE, 6))[1], MIN_STAKE);
  });

  describe('with an unbonding period of five epochs', () => {
    let usual;
    before(async () => {
      usual = chain;
      chain = await ContractChain.start(7, { terms: { lockupEpochs: 5 } });
    });
    after(() => (chain = usual));

    test('start the jail time afresh for a node that comes back', async () => {
      await passEpochs(chain, 5, rollCall(7, 6));
      await act(6, 'unjail');
      await passEpochs(chain, 2, rollCall(7));
      await passEpochs(chain, 4, rollCall(7, 6));
      assert((await validatorOf(6)).active);
    });

    test('do not hold coins for a duty that they never backed', async () => {
      await delegate(ALICE, 6, MIN_STAKE);
      await actAs(ALICE, 6, 'undelegate', MIN_STAKE);
      const before = await delegationUnlockOf(ALICE, 6);
      await chain.openEpoch();
      await act(6, 'unstake', [MIN_STAKE]);
      await passEpochs(chain, 2, { onDuty: [NODES[6]] });
      assert.equal(await delegationUnlockOf(ALICE, 6), before);
    });

    test('do not lengthen a hold for a duty that a later stake was elected to', async () => {
      await delegate(ALICE, 6, MIN_STAKE);
      await actAs(ALICE, 6, 'undelegate', MIN_STAKE);
      await act(6, 'unstake', [MIN_STAKE]);
      await passEpochs(chain, 2, { onDuty: [NODES[6]] });
      const before = await delegationUnlockOf(ALICE, 6);
      await act(6, 'stake', [], MIN_STAKE);
      await passEpochs(chain, 2, rollCall(7));
      await act(6, 'unstake', [MIN_STAKE]);
      await chain.openEpoch({ onDuty: [NODES[6]] });
      assert.equal(await delegationUnlockOf(ALICE, 6), before);
    });
  });

  test('report a reward once, and take no unstake of nothing', async () => {
    await chain.openEpoch(EARNING);
    const firstEvent = async () => (await act(0, 'stake', [], 1n)).events[0][0];
    assert.deepEqual([await firstEvent(), await firstEvent()], ['Rewarded', 'Staked']);
    await reverts(act(0, 'unstake', [0]), 'InvalidAmount');
  });
});
