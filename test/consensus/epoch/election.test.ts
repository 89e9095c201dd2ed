import assert from 'node:assert/strict';
import { allowanceMs } from '../../../src/consensus/epoch/deadline.js';
import { elect } from '../../../src/consensus/epoch/seats.js';
import { crsSetOf } from '../../../src/consensus/model/epoch.js';
import { linkOf } from '../../../src/crypto/share-encryption.js';
import { LedgerNetwork, silentIn } from '../../support/ledger-network.js';

/** The key that four nodes make when this one does not deal. */
async function keyWithout(dealer) {
  const network = new LedgerNetwork(4);
  network.misbehaviours.set(dealer, silentIn('dealing'));
  return crsSetOf(await network.workingEpoch()).publicKey;
}

const attemptsOf = ({ history }) => [
  ...new Map(history.filter((l) => l.attempt).map((l) => [l.attempt.number, l])).values(),
];

describe('key generation over the chain', () => {
  it('leaves out a silent dealer', async () => {
    const whole = crsSetOf(await new LedgerNetwork(4).workingEpoch()).publicKey;
    assert.notDeepEqual(await keyWithout(0), whole);
  });

  it('leaves out a dealer that sent one bad share', async () => {
    const network = new LedgerNetwork(4);
    network.misbehaviours.set(0, (message) => {
      if (message.type !== 'dealing') return message;
      const shares = message.dealing.shares.with(3, new Uint8Array(32));
      return { ...message, dealing: { ...message.dealing, shares } };
    });
    assert.deepEqual(crsSetOf(await network.workingEpoch()).publicKey, await keyWithout(0));
  });

  it('leaves out a false complainer, and not the dealer it accused', async () => {
    const network = new LedgerNetwork(4);
    network.misbehaviours.set(2, (message, { sessions }) => {
      if (message.type !== 'review') return message;
      const link = linkOf(network.nodes[2].blsSecretKey, sessions[0].dealings[1].oneTimeKey);
      return { ...message, complaints: [{ dealer: 1, link }] };
    });
    assert.deepEqual(crsSetOf(await network.workingEpoch()).publicKey, await keyWithout(2));
  });

  it('comes to the same key when every node restarts after every message', async () => {
    const network = new LedgerNetwork(4, 4, { lambdaMs: 5000, epochMs: 1 });
    while (network.ledger.next === undefined) {
      const owed = network.owed();
      network.restart();
      assert.deepEqual(network.owed(), owed);
      await network.step(owed.slice(0, 1));
    }
    const undisturbed = await new LedgerNetwork(4, 4, { lambdaMs: 5000, epochMs: 1 }).nextEpoch();
    assert.deepEqual(await network.workingEpoch(), undisturbed);
  });

  it('goes on down the same list after a failure, and keeps the keys that were made', async () => {
    const network = new LedgerNetwork(10, 4);
    network.registry.config = { ...network.registry.config, notarySetSize: 4, crsSetSize: 4 };
    const { sessions, beacon, opening } = await network.until((ledger) => ledger.attempt);
    const [doomed, ...others] = sessions.map((session) => network.indexes(session));
    const sound = others.find((set) => doomed.filter((i) => i > 3 && !set.includes(i)).length > 1);
    const saboteurs = doomed.filter((i) => i > 3 && !sound.includes(i));
    for (const node of saboteurs) network.misbehaviours.set(node, silentIn('review'));

    const epoch = await network.workingEpoch();
    const [, retry] = attemptsOf(network);
    const barred = saboteurs.map((node) => network.address(node));
    const expected = elect(beacon.nextCrs, opening, (node) => !barred.includes(node));
    const seated = [epoch.crsSet, ...epoch.notarySets].map((i) => epoch.committees[i].members);
    assert.deepEqual(seated, expected);
    const kept = retry.attempt.keyed.find((each) => `${network.indexes(each)}` === `${sound}`);
    assert(epoch.committees.includes(kept));
  });

  it('asks everyone again, with more time, when too many were slow', async () => {
    const network = new LedgerNetwork(4);
    const slow = (message, { attempt, waitedMs }) =>
      attempt && waitedMs < 4000 ? undefined : message;
    for (const node of [0, 1, 2]) network.misbehaviours.set(node, slow);
    assert.equal(crsSetOf(await network.workingEpoch()).members.length, 4);
    assert.deepEqual(attemptsOf(network).map(allowanceMs), [3100, 6200]);
  });

  it('lets the sitting committee carry on after the last attempt', async () => {
    const network = new LedgerNetwork(4);
    const { committees } = network.ledger.epoch;
    for (const node of [0, 1]) network.misbehaviours.set(node, silentIn('review'));
    assert.deepEqual((await network.nextEpoch()).committees, committees);
    assert.equal(attemptsOf(network).length, 4);
  });

  it('makes a key for each committee when they are smaller than the node set', async () => {
    const network = new LedgerNetwork(13, 4, { chains: 2, notarySetSize: 7, crsSetSize: 5 });
    const { committees } = await network.workingEpoch();
    const sizes = committees.map(({ members }) => members.length);
    assert.deepEqual(sizes, [5, 7, 7]);
  });
});
