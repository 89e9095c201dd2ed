import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  artifactOf,
  ContractChain,
  DXN,
  GOVERNANCE,
  keysOf,
  NODES,
  OWNERS,
  reverts,
  STAKING,
} from '../support/contract-chain.js';
import {
  ACTIVE,
  activeNodesOf,
  actorsOn,
  LEFT,
  MIN_STAKE,
  nodeSetOf,
  passEpochs,
  proofOf,
  register,
  rollCall,
} from './staking-support.js';

const PRICE = 5000n * DXN;
const DELEGATOR = 15;

describe('the price of a seat', () => {
  /** Five founders with 10,000 DXN each, a sixth seat, and nodes 5 to 7 waiting with the minimum. */
  let chain;
  const { act, actAs, delegate, isActive, join, nodeOf, pass, read, validatorOf } = actorsOn(
    () => chain,
  );
  before(async () => {
    chain = await ContractChain.start(5, { terms: { maxNodes: 6 } });
    for (let i = 0; i < 5; i++) await act(i, 'stake', [], 9000n * DXN);
    for (const i of [5, 6, 7]) await join(i);
    await chain.openEpoch(rollCall(5));
  });
  const test = (title, body) => it(title, () => chain.sandbox(body));

  const open = (...absent) => chain.openEpoch(rollCall(8, ...absent));
  const seat = async (node, backing = PRICE) => {
    await delegate(DELEGATOR, node, backing - MIN_STAKE);
    await passEpochs(chain, 2, rollCall(8));
    assert(await isActive(node));
  };
  const undelegate = (node, amount) => actAs(DELEGATOR, node, 'undelegate', amount);

  it('comes from a median that a sort agrees with', async () => {
    const probe = await chain.deploy(artifactOf('test/Probes', 'MedianProbe'));
    const value = fc.oneof(fc.bigInt(0n, 4n), fc.bigInt(0n, 2n ** 256n - 1n));
    const property = fc.asyncProperty(fc.array(value), fc.nat(), async (values, seed) => {
      const sorted = values.toSorted((a, b) => Number(a - b));
      const middles = [(values.length - 1) >> 1, values.length >> 1].map((i) => sorted[i] ?? 0n);
      assert.equal(await chain.read(probe, 'median', values, seed), (middles[0] + middles[1]) / 2n);
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test('is fixed when an epoch opens, and is never under the minimum stake', async () => {
    for (const i of [0, 1, 2]) await act(i, 'stake', [], 2000n * DXN);
    assert.equal(await read('seatPrice'), PRICE);
    await open();
    assert.equal(await read('seatPrice'), 6000n * DXN);
    await pass({ minStake: 7000n * DXN });
    await passEpochs(chain, 2, rollCall(5));
    assert.equal(await read('seatPrice'), 7000n * DXN);
  });

  test('keeps a node waiting until it has it and has answered a roll call', async () => {
    await delegate(DELEGATOR, 5, PRICE - MIN_STAKE - 1n);
    assert.deepEqual((await open()).newcomers, []);
    assert.equal((await nodeOf(5)).status, ACTIVE);
    await delegate(DELEGATOR, 5, 1n);
    assert.deepEqual((await open()).newcomers, [NODES[5]]);
    assert.deepEqual((await open(5)).newcomers, [NODES[5]]);
    assert.equal(await isActive(5), false);
    const { nodes, newcomers } = await open();
    assert.deepEqual([nodes.at(-1).address, newcomers], [NODES[5], []]);
    assert.equal(await read('epochNodeCount'), 6n);
  });

  test("does not admit a newcomer whose backing has gone, or whose owner's stake is short", async () => {
    await delegate(DELEGATOR, 5, PRICE - MIN_STAKE);
    await open();
    await chain.sandbox(async () => {
      await undelegate(5, 1n);
      await open();
      assert.equal(await isActive(5), false);
    });
    await pass({ minStake: MIN_STAKE + 1n });
    await open(5);
    assert.deepEqual((await open(5)).newcomers, []);
  });

  test('pays a waiting node nothing for its answer', async () => {
    await delegate(DELEGATOR, 5, PRICE);
    await open();
    await chain.openEpoch({
      participation: [0, 5].map((i) => ({ node: NODES[i], present: true, points: 1 })),
    });
    assert.deepEqual([(await nodeOf(0)).rewards, (await nodeOf(5)).rewards], [60n * DXN, 0n]);
  });

  test('evicts nobody by rising, even after a fall that a node made use of', async () => {
    await seat(5);
    for (const i of [0, 1, 2, 3, 4]) await act(i, 'unstake', [4000n * DXN]);
    await open();
    assert.equal((await validatorOf(5)).backingToKeep, 3000n * DXN);
    await undelegate(5, 2000n * DXN);
    for (const i of [0, 1, 2, 3, 4]) await act(i, 'stake', [], 50_000n * DXN);
    await passEpochs(chain, 2, rollCall(8));
    assert.equal(await read('seatPrice'), 28_000n * DXN);
    assert(await isActive(5));
  });

  test('must be kept: the owner cannot go below it, and delegators that do end the seat', async () => {
    await act(5, 'stake', [], 1000n * DXN);
    await seat(5, PRICE - 1000n * DXN);
    await reverts(act(5, 'unstake', [1n]), 'BackingTooSmall', PRICE - 1n, PRICE);
    await undelegate(5, 1n);
    assert(await isActive(5));
    const { nodes } = await open();
    assert.equal(nodes.length, 5);
    assert((await nodeSetOf(chain)).includes(NODES[5]));
  });

  test('does not let delegators take the active nodes under the fewest', async () => {
    await seat(5);
    for (const i of [3, 4]) await act(i, 'unstake', [10_000n * DXN]);
    await reverts(act(5, 'unstake', [MIN_STAKE]), 'TooFewNodes', 4n);
    await act(7, 'unstake', [MIN_STAKE]);
    await undelegate(5, PRICE - MIN_STAKE);
    await open();
    assert(await isActive(5));
    await seat(6);
    assert.equal(await isActive(5), false);
  });

  test('gives the last seat to the best backed, and then to whoever answers', async () => {
    await delegate(DELEGATOR, 5, PRICE);
    await delegate(DELEGATOR, 6, 2n * PRICE);
    assert.deepEqual((await open()).newcomers, [NODES[6]]);
    assert.deepEqual((await open(6)).newcomers, [NODES[5]]);
  });

  test('in a full set, is a tenth more than the least backed has, for one newcomer an epoch', async () => {
    await seat(5);
    assert.equal(await read('backingToJoin'), 5500n * DXN);
    await delegate(DELEGATOR, 6, 4500n * DXN - 1n);
    assert.deepEqual((await open()).newcomers, []);
    await delegate(DELEGATOR, 6, 1n);
    await chain.sandbox(async () => {
      assert.deepEqual((await open()).newcomers, [NODES[6]]);
      await delegate(DELEGATOR, 5, 1n);
      await open();
      assert.deepEqual([await isActive(5), await isActive(6)], [true, false]);
    });

    await delegate(DELEGATOR, 7, 4500n * DXN + 1n);
    assert.deepEqual((await open()).newcomers, [NODES[7]]);
    await open();
    assert.deepEqual(await activeNodesOf(chain), [...NODES.slice(0, 5), NODES[7]]);
    assert.deepEqual((await nodeSetOf(chain)).slice(6).toSorted(), NODES.slice(5, 7).toSorted());
  });
});

describe('a network of 70 nodes', () => {
  /** What the released commands send. */
  const RELEASED_GAS = 1_000_000n;
  const nodes = Array.from({ length: 70 }, (_, i) => keysOf(i).identity.address);
  const config = { chains: 1, notarySetSize: 4, crsSetSize: 4 };
  const call = (i, contract, name, inputs = [], options = {}) =>
    chain.send(OWNERS[i % 20], contract, name, [nodes[i], ...inputs], options);
  let chain;
  before(async () => (chain = await ContractChain.start(70, { config })));
  const test = (title, body) => it(title, () => chain.sandbox(body));

  test('lets a better backed node onto a full waiting list, with the gas that was released', async () => {
    for (let i = 6; i < 70; i++) {
      await call(i, STAKING, 'unstake', [MIN_STAKE]);
      await call(i, STAKING, 'stake', [], { value: MIN_STAKE + BigInt(Math.abs(i - 30)) });
    }
    const newcomer = keysOf(70);
    await reverts(
      register(chain, OWNERS[0], newcomer),
      'WaitingListFull',
      MIN_STAKE,
      MIN_STAKE + 1n,
    );
    const options = { value: 2n * MIN_STAKE, gasLimit: RELEASED_GAS };
    await chain.send(OWNERS[0], STAKING, 'register', [proofOf(newcomer, OWNERS[0])], options);
    const { status, stake } = await chain.read(STAKING, 'getNode', nodes[30]);
    assert.deepEqual([status, stake, (await nodeSetOf(chain)).length], [LEFT, MIN_STAKE, 70]);

    await reverts(call(30, STAKING, 'unjail'), 'WaitingListFull', MIN_STAKE, MIN_STAKE + 2n);
    await call(30, STAKING, 'delegate', [], { value: 2n });
    await call(30, STAKING, 'unjail');
    assert((await nodeSetOf(chain)).includes(nodes[30]));
  });

  test('leaves a node that loses its seat off a full waiting list, with its coins', async () => {
    for (let i = 6; i < 70; i++) await call(i, STAKING, 'unstake', [MIN_STAKE]);
    for (let i = 0; i < 5; i++) await call(i, STAKING, 'stake', [], { value: 3n * MIN_STAKE });
    await call(5, STAKING, 'unstake', [MIN_STAKE]);
    await call(5, STAKING, 'stake', [], { value: MIN_STAKE });
    await call(5, STAKING, 'delegate', [], { value: MIN_STAKE });
    await passEpochs(chain, 2, rollCall(6));
    for (let i = 6; i < 70; i++) await call(i, STAKING, 'stake', [], { value: MIN_STAKE });
    await call(5, STAKING, 'undelegate', [1n]);
    await chain.openEpoch(rollCall(6));
    const { status, stake } = await chain.read(STAKING, 'getNode', nodes[5]);
    assert.deepEqual([status, stake, (await nodeSetOf(chain)).length], [LEFT, MIN_STAKE, 69]);
  });

  it('upgrades from version 1 with more nodes that never answered than can wait', async () => {
    const old = await ContractChain.start(70, { config, version: 1 });
    const { newcomers } = await old.openEpoch({ ...rollCall(4), version: 2 });
    assert.deepEqual(
      [await activeNodesOf(old), newcomers],
      [nodes.slice(0, 4), nodes.slice(4, 68)],
    );
    const { status, stake } = await old.read(STAKING, 'getNode', nodes[69]);
    assert.deepEqual([status, stake], [LEFT, MIN_STAKE]);
  });

  test('counts votes in the 5,000 gas a node that the least gas limit allows for', async () => {
    // Of those that stay, just enough vote. With leavers there are more voters than active nodes.
    const gasToPass = (staying, leavers) =>
      chain.sandbox(async () => {
        const needed = Math.floor((2 * staying) / 3) + 1;
        await call(69, GOVERNANCE, 'propose', [[[1, 2]]]);
        for (let i = 1; i < leavers; i++) await call(69 - i, GOVERNANCE, 'vote', [1]);
        for (let i = staying; i < 70; i++) await call(i, STAKING, 'unstake', [MIN_STAKE]);
        await chain.openEpoch();
        for (let i = 1; i < needed; i++) await call(i, GOVERNANCE, 'vote', [1]);
        const { events, gasUsed } = await call(0, GOVERNANCE, 'vote', [1]);
        assert.equal(events.at(-1)[0], 'Approved');
        return gasUsed;
      });
    const perNode = async (...leavers) =>
      ((await gasToPass(36, leavers[1])) - (await gasToPass(6, leavers[0]))) / 30n;
    const costs = [await perNode(1, 11), await perNode(20, 20)];
    assert(
      costs.every((gas) => gas < 5000n),
      `${costs}`,
    );
  });

  test('counts votes for no more gas when voters have left, however many', async () => {
    const gasToPass = (leavers) =>
      chain.sandbox(async () => {
        await call(0, GOVERNANCE, 'propose', [[[1, 2]]]);
        for (let i = 4; i < 4 + leavers; i++) await call(i, GOVERNANCE, 'vote', [1]);
        for (let i = 4; i < 70; i++) await call(i, STAKING, 'unstake', [MIN_STAKE]);
        await chain.openEpoch();
        await call(1, GOVERNANCE, 'vote', [1]);
        const { events, gasUsed } = await call(2, GOVERNANCE, 'vote', [1]);
        assert.equal(events.at(-1)[0], 'Approved');
        return gasUsed;
      });
    assert.equal(await gasToPass(40), await gasToPass(2));
  });
});
