import assert from 'node:assert/strict';
import { recoverShare } from '../../../src/consensus/dkg/transcript.js';
import { allowanceMs } from '../../../src/consensus/epoch/deadline.js';
import { crsSetOf } from '../../../src/consensus/epoch/epoch.js';
import { elect } from '../../../src/consensus/epoch/seats.js';
import { linkOf } from '../../../src/crypto/share-encryption.js';
import { verifyThreshold } from '../../../src/crypto/threshold.js';
import { LedgerNetwork, silentIn } from '../../support/ledger-network.js';
import { committeeSigner } from '../../support/node-keys.js';

/** Runs to the next epoch, and checks that every key is new and that every member can use it. */
async function workingEpoch(network) {
  const old = crsSetOf(network.ledger.epoch).publicKey;
  const epoch = await network.nextEpoch();
  for (const committee of epoch.committees) {
    assert.notDeepEqual(committee.publicKey, old);
    for (const i of network.indexes(committee)) assert(recoverShare(committee, network.nodes[i]));
    const signature = committeeSigner(committee, network.nodes.toReversed())(Uint8Array.of(1));
    assert(verifyThreshold(committee.publicKey, Uint8Array.of(1), signature));
  }
  return epoch;
}

/** The key that four nodes make when this one does not deal. */
async function keyWithout(dealer) {
  const network = new LedgerNetwork(4);
  network.misbehaviours.set(dealer, silentIn('dealing'));
  return crsSetOf(await workingEpoch(network)).publicKey;
}

const attemptsOf = ({ history }) => [
  ...new Map(history.filter((l) => l.attempt).map((l) => [l.attempt.number, l])).values(),
];

describe('key generation over the chain', () => {
  it('leaves out a silent dealer', async () => {
    const whole = crsSetOf(await workingEpoch(new LedgerNetwork(4))).publicKey;
    assert.notDeepEqual(await keyWithout(0), whole);
  });

  it('leaves out a dealer that sent one bad share', async () => {
    const network = new LedgerNetwork(4);
    network.misbehaviours.set(0, (message) => {
      if (message.type !== 'dealing') return message;
      const shares = message.dealing.shares.with(3, new Uint8Array(32));
      return { ...message, dealing: { ...message.dealing, shares } };
    });
    assert.deepEqual(crsSetOf(await workingEpoch(network)).publicKey, await keyWithout(0));
  });

  it('leaves out a false complainer, and not the dealer it accused', async () => {
    const network = new LedgerNetwork(4);
    network.misbehaviours.set(2, (message, { sessions }) => {
      if (message.type !== 'review') return message;
      const link = linkOf(network.nodes[2].blsSecretKey, sessions[0].dealings[1].oneTimeKey);
      return { ...message, complaints: [{ dealer: 1, link }] };
    });
    assert.deepEqual(crsSetOf(await workingEpoch(network)).publicKey, await keyWithout(2));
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
    assert.deepEqual(await workingEpoch(network), undisturbed);
  });

  it('goes on down the same list after a failure, and keeps the keys that were made', async () => {
    const network = new LedgerNetwork(10, 4);
    network.registry.config = { ...network.registry.config, notarySetSize: 4, crsSetSize: 4 };
    const { sessions, beacon, opening } = await network.until((ledger) => ledger.attempt);
    const [doomed, ...others] = sessions.map((session) => network.indexes(session));
    const sound = others.find((set) => doomed.filter((i) => i > 3 && !set.includes(i)).length > 1);
    const saboteurs = doomed.filter((i) => i > 3 && !sound.includes(i));
    for (const node of saboteurs) network.misbehaviours.set(node, silentIn('review'));

    const epoch = await workingEpoch(network);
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
    assert.equal(crsSetOf(await workingEpoch(network)).members.length, 4);
    assert.deepEqual(attemptsOf(network).map(allowanceMs), [3100, 6200]);
  });

  it('lets the sitting committee carry on after the last attempt', async () => {
    const network = new LedgerNetwork(4);
    const { committees } = network.ledger.epoch;
    for (const node of [0, 1]) network.misbehaviours.set(node, silentIn('review'));
    assert.deepEqual((await network.nextEpoch()).committees, committees);
    assert.equal(attemptsOf(network).length, 4);
  });

  it('rotates 13 nodes through differing committees of 7 for 20 epochs', async () => {
    const network = new LedgerNetwork(13, 4, { chains: 2, notarySetSize: 7, crsSetSize: 7 });
    const seats = Array(13).fill(0);
    for (let number = 1; number <= 20; number++) {
      const epoch = await (number % 10 === 0 ? workingEpoch(network) : network.nextEpoch());
      assert(epoch.committees.length > 1);
      for (const index of [epoch.crsSet, ...epoch.notarySets]) {
        const members = network.indexes(epoch.committees[index]);
        assert.equal(new Set(members).size, 7);
        for (const node of members) seats[node]++;
      }
    }
    // 60 draws with a chance of 7/13: a mean of 32.3, and a deviation of 3.9.
    for (const count of seats) assert(Math.abs(count - 32.3) < 3.5 * 3.9, `${seats}`);
  });
});
