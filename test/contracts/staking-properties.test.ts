import assert from 'node:assert/strict';
import { ZeroAddress } from 'ethers';
import fc from 'fast-check';
import {
  artifactOf,
  ContractChain,
  DXN,
  KEYS,
  NODES,
  OWNERS,
  Revert,
  STAKING,
} from '../support/contract-chain.js';
import { ACTIVE, doubleVote, MIN_STAKE, nodeSetOf, proofOf, SLASHED } from './staking-support.js';

const RUNS = Number(process.env.STAKING_RUNS ?? 6);
const LOCKUP_EPOCHS = 2;
/** Five founders, and a sixth node whose owner re-enters whenever it is paid. */
const COUNT = 6;
const REENTRANT = 5;

const index = fc.oneof(fc.nat(COUNT - 1), fc.constant(REENTRANT));
const subset = fc.subarray([...Array(COUNT).keys()]);
const amount = fc.constantFrom(1n, 300n * DXN, MIN_STAKE);
const stepOf = (name, weight, fields = {}) => ({
  weight,
  arbitrary: fc.record({ name: fc.constant(name), index, ...fields }),
});
const step = fc.oneof(
  stepOf('stake', 3, { amount }),
  stepOf('unstake', 4, { amount }),
  stepOf('withdraw', 6),
  stepOf('claim', 2),
  stepOf('unjail', 2),
  stepOf('slash', 1),
  stepOf('tip', 1, { amount }),
  stepOf('reenter', 2, { inner: fc.constantFrom('withdraw', 'claim') }),
  stepOf('epoch', 9, { onDuty: subset, absent: subset, points: fc.nat(1000) }),
);

describe('Staking, under any sequence of calls', () => {
  let chain, reentrant, owners;
  const seen = { withdrawals: 0, slashes: 0 };

  const encode = (name, ...inputs) => STAKING.abi.encodeFunctionData(name, inputs);
  const forward = (data, value) =>
    chain.send(OWNERS[9], reentrant, 'forward', [STAKING.address, data], { value });

  before(async () => {
    chain = await ContractChain.start(COUNT - 1, { version: 1 });
    reentrant = await chain.deploy(artifactOf('test/Probes', 'ReentrantOwner'));
    owners = OWNERS.slice(0, COUNT).with(REENTRANT, reentrant.address);
    await forward(encode('register', proofOf(KEYS[REENTRANT], reentrant.address)), MIN_STAKE);
  });

  /** Users may be refused. The system never is: its revert is no `Revert`, and fails the test. */
  async function perform({ name, index, amount, inner, onDuty, absent, points }) {
    const node = NODES[index];
    if (name === 'tip') return chain.system.credit(STAKING.address, amount);
    if (name === 'slash')
      return chain.registry.slash(doubleVote(KEYS[index], { epoch: chain.epoch }));
    if (name === 'reenter') {
      return chain.send(OWNERS[9], reentrant, 'behave', [encode(inner, NODES[REENTRANT]), false]);
    }
    if (name === 'epoch') {
      const participation = owners.map((_, i) => {
        const present = !absent.includes(i);
        return { node: NODES[i], present, points: present ? points * i : 0 };
      });
      return chain.openEpoch({ onDuty: onDuty.map((i) => NODES[i]), participation });
    }
    const inputs = name === 'unstake' ? [node, amount] : [node];
    const value = name === 'stake' ? amount : 0n;
    const call =
      index === REENTRANT
        ? forward(encode(name, ...inputs), value)
        : chain.send(owners[index], STAKING, name, inputs, { value });
    return call.catch((error) => {
      assert(error instanceof Revert && error.message !== 'Panic', error);
      return 'refused';
    });
  }

  async function books() {
    const nodes = [];
    for (const [i, owner] of owners.entries()) {
      const node = (await chain.read(STAKING, 'getNode', NODES[i])).toObject();
      const held = node.stake + node.unstaked + node.rewards;
      nodes.push({ ...node, held, wallet: await chain.balanceOf(owner) });
    }
    return nodes;
  }

  async function checkSolvency(nodes) {
    const held = nodes.reduce((sum, node) => sum + node.held, 0n);
    assert.equal(await chain.read(STAKING, 'owed'), held);
    assert((await chain.balanceOf(STAKING.address)) >= held);
  }

  async function checkSet(nodes) {
    const set = await nodeSetOf(chain);
    assert(set.length > 0);
    const active = NODES.filter((_, i) => nodes[i]?.status === ACTIVE);
    assert.deepEqual(active.length === 0 ? [] : set.toSorted(), active.toSorted());
    assert(nodes.every(({ status, stake }) => status !== ACTIVE || stake >= MIN_STAKE));
  }

  /** `liable` is the test's own record of each node's last unstake and last duty. */
  function checkStep(action, before, after, liable) {
    for (const [i, was] of before.entries()) {
      const now = after[i];
      if (now.unstaked > was.unstaked) liable[i].unstake = chain.epoch;
      if (action.onDuty?.includes(i)) liable[i].duty = chain.epoch;
      if (now.status === SLASHED && was.status !== SLASHED) {
        assert.deepEqual([action.name, action.index, now.held], ['slash', i, was.rewards]);
        seen.slashes++;
        continue;
      }
      if (now.unstaked < was.unstaked) {
        const last = Math.max(liable[i].unstake, was.stake === 0n ? liable[i].duty : 0);
        assert(chain.epoch > last + LOCKUP_EPOCHS, 'a deposit left early');
        seen.withdrawals++;
      }
      // What leaves the books reaches the owner, and no more. The re-entrant owner stakes another's coins.
      const gain = now.held + now.wallet - was.held - was.wallet;
      if (action.name === 'epoch') assert.equal(gain, now.rewards - was.rewards);
      else if (i !== REENTRANT || action.name !== 'stake') assert.equal(gain, 0n);
    }
  }

  it('covers what it owes, and lets nothing leave early or twice', async () => {
    const steps = fc.array(step, { minLength: 30, maxLength: 40 });
    const property = fc.asyncProperty(steps, (actions) =>
      chain.sandbox(async () => {
        const liable = owners.map(() => ({ unstake: 0, duty: 0 }));
        let before = await books();
        for (const action of actions) {
          if ((await perform(action)) === 'refused') continue;
          const after = await books();
          checkStep(action, before, after, liable);
          await checkSolvency(after);
          await checkSet(after);
          before = after;
        }
        assert.equal(
          (await chain.balanceOf(ZeroAddress)) > 0n,
          before.some((n) => n.status === SLASHED),
        );
      }),
    );
    await fc.assert(property, { seed: 3, numRuns: RUNS });
    assert(seen.withdrawals > 0 && seen.slashes > 0, `too tame a sample: ${JSON.stringify(seen)}`);
  }).timeout(RUNS * 10_000);
});
