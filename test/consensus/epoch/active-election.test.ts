import assert from 'node:assert/strict';
import { accusation } from '../../../src/consensus/epoch/messages.js';
import { elect } from '../../../src/consensus/epoch/seats.js';
import { crsSetOf } from '../../../src/consensus/model/epoch.js';
import { absent, doubleVote, LedgerNetwork, silentIn } from '../../support/ledger-network.js';

/** The stakers beyond the founders are newcomers. */
function networkOf(stakers: number, founders = stakers, config = {}) {
  return new LedgerNetwork(stakers, founders, { protocolVersion: 2, ...config });
}

const sealersOf = (network, epoch) => network.indexes(crsSetOf(epoch));
const attemptsOf = ({ history }) => new Set(history.flatMap((l) => l.attempt?.number ?? [])).size;

describe("version 2's election", () => {
  it('seats an active node that is never heard, where version 1 leaves it out', async () => {
    const sizes = [];
    for (const protocolVersion of [1, 2]) {
      const network = networkOf(7, 7, { protocolVersion });
      network.misbehaviours.set(6, absent);
      sizes.push(crsSetOf(await network.workingEpoch()).members.length);
    }
    assert.deepEqual(sizes, [6, 7]);
  });

  it("waits for no active node's answer, nor for a quorum of them", async () => {
    const network = networkOf(4);
    for (const node of [0, 1, 2, 3]) network.misbehaviours.set(node, silentIn('present'));
    await network.until((ledger) => ledger.next);
    assert.equal(network.history.length - 1, 4, 'opening, CRS, dealings, reviews');
    assert.deepEqual(sealersOf(network, await network.workingEpoch()), [0, 1, 2, 3]);
  });

  it('takes the newcomers that answer, and keeps them once they fall silent', async () => {
    const network = networkOf(7, 4);
    network.misbehaviours.set(4, (message, { timeMs }) => (timeMs > 2000 ? message : undefined));
    for (const node of [5, 6]) network.misbehaviours.set(node, absent);
    const second = await network.workingEpoch();
    assert.deepEqual(sealersOf(network, second), [0, 1, 2, 3, 4]);
    assert.deepEqual(second.nodes, crsSetOf(second).members);

    network.misbehaviours.set(4, absent);
    assert.deepEqual(sealersOf(network, await network.workingEpoch()), [0, 1, 2, 3, 4]);
  });

  it('tries a failed key again with the same members, and keeps the keys that were made', async () => {
    const network = networkOf(10, 10, { notarySetSize: 4, crsSetSize: 4 });
    const { sessions, beacon, opening } = await network.until((ledger) => ledger.attempt);
    const [doomed, ...others] = sessions.map((session) => network.indexes(session));
    const sound = others.find((set) => doomed.filter((i) => !set.includes(i)).length > 1);
    const slowOnce = (message, { attempt }) => (attempt?.number === 0 ? undefined : message);
    for (const node of doomed.filter((i) => !sound.includes(i))) {
      network.misbehaviours.set(node, slowOnce);
    }

    const { attempt } = await network.until((ledger) => ledger.attempt.number === 1);
    const epoch = await network.workingEpoch();
    const seated = [epoch.crsSet, ...epoch.notarySets].map((i) => epoch.committees[i].members);
    assert.deepEqual(
      seated,
      elect(beacon.nextCrs, opening, () => true),
    );
    const kept = attempt.keyed.find((each) => `${network.indexes(each)}` === `${sound}`);
    assert(epoch.committees.includes(kept));
  });

  it('lets neither a late newcomer nor a conviction change the members of a retry', async () => {
    const network = networkOf(6, 5);
    const slowOnce = (message, { attempt }) => (attempt?.number === 0 ? undefined : message);
    for (const node of [0, 1]) network.misbehaviours.set(node, slowOnce);
    network.misbehaviours.set(5, (message, { attempt }) => (attempt ? message : undefined));
    await network.until((ledger) => ledger.attempt);
    await network.step([accusation(doubleVote(network.nodes[4]))]);
    assert.deepEqual(sealersOf(network, await network.workingEpoch()), [0, 1, 2, 3, 4]);
    assert.equal(attemptsOf(network), 2);
  });

  it('carries on after the last attempt, and draws afresh in the next epoch', async () => {
    const network = networkOf(5, 4);
    const { committees } = network.ledger.epoch;
    for (const node of [0, 1]) network.misbehaviours.set(node, silentIn('dealing', 'review'));
    assert.deepEqual((await network.nextEpoch()).committees, committees);
    assert.equal(attemptsOf(network), 4);

    network.misbehaviours.clear();
    assert.deepEqual(sealersOf(network, await network.workingEpoch()), [0, 1, 2, 3, 4]);
  });

  it('leaves out a double signer, but never goes below four', async () => {
    const seated = [];
    for (const size of [4, 5]) {
      const network = networkOf(size);
      await network.step([accusation(doubleVote(network.nodes[0]))]);
      seated.push(sealersOf(network, await network.nextEpoch()));
    }
    assert.deepEqual(seated, [
      [0, 1, 2, 3],
      [1, 2, 3, 4],
    ]);
  });

  it('waits as long as the epoch lasts for a newcomer that it cannot do without', async () => {
    const network = networkOf(5, 4, { epochMs: 20_000 });
    network.registry.nodes = network.registry.nodes.slice(1);
    network.misbehaviours.set(4, (message, { timeMs }) => (timeMs > 15_000 ? message : undefined));
    assert.deepEqual(sealersOf(network, await network.workingEpoch()), [1, 2, 3, 4]);
  });

  it('lets a development network shrink, whatever newcomers stay silent', async () => {
    const network = networkOf(3, 2);
    network.registry.nodes = network.registry.nodes.slice(1);
    network.misbehaviours.set(2, absent);
    assert.deepEqual(sealersOf(network, await network.workingEpoch()), [1]);
  });
});
