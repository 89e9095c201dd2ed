import assert from 'node:assert/strict';
import { readMessage } from '../../../src/consensus/epoch/messages.js';
import { ZERO_HASH } from '../../../src/encoding/hex.js';
import { GENESIS_HASH, LedgerNetwork, silentIn } from '../../support/ledger-network.js';

/** Governance has approved `approved`, and the nodes run `versions`. */
function networkOf(approved: number, versions: number[], config = {}) {
  const { length } = versions;
  const network = new LedgerNetwork(length, length, { protocolVersion: 2, ...config });
  network.registry.config = { ...network.registry.config, protocolVersion: approved };
  network.restart(versions);
  return network;
}

const nextVersionOf = async (network) => (await network.nextEpoch()).config.protocolVersion;

describe("the next epoch's protocol version", () => {
  const cases: [string, number, number[], number][] = [
    ['starts when a quorum runs it', 3, [3, 3, 2, 3], 3],
    ['waits while one fewer does', 3, [3, 2, 2, 3], 2],
    ['does not start without a vote', 2, [3, 3, 3, 3], 2],
    ['goes as far as the quorum has', 5, [5, 4, 3, 2], 3],
    ['is not undone by a vote that came too late', 1, [2, 2, 2, 2], 2],
    ['is not undone by false answers', 2, [0, 0, 1, 2], 2],
  ];
  for (const [what, approved, versions, expected] of cases) {
    it(what, async () => {
      assert.equal(await nextVersionOf(networkOf(approved, versions)), expected);
    });
  }

  it('does not count a member that was not heard, and lets other changes through', async () => {
    const network = networkOf(3, [3, 3, 3, 3]);
    network.registry.config = { ...network.registry.config, chains: 3 };
    for (const node of [0, 1]) network.misbehaviours.set(node, silentIn('present'));
    const { protocolVersion, chains } = (await network.nextEpoch()).config;
    assert.deepEqual([protocolVersion, chains], [2, 3]);
  });

  it('needs a quorum of every next committee, not of the sitting ones or of all nodes', async () => {
    const config = { notarySetSize: 4, crsSetSize: 4 };
    const upgraded = Array(10).fill(3);
    const rehearsal = networkOf(3, upgraded, config);
    const { committees, config: next } = await rehearsal.nextEpoch();
    assert.equal(next.protocolVersion, 3);

    const [first, , last] = committees.map((committee) => rehearsal.indexes(committee));
    const behind = last.filter((node) => !first.includes(node)).slice(0, 2);
    const versions = upgraded.map((version, node) => (behind.includes(node) ? 2 : version));
    assert.equal(await nextVersionOf(networkOf(3, versions, config)), 2);
  });

  it('follows the vote alone under version 1, whose roll call names no version', async () => {
    const network = networkOf(3, [2, 2, 2, 2], { protocolVersion: 1 });
    await network.step();
    const answer = readMessage(GENESIS_HASH, network.owed()[0]);
    assert.equal(answer.challenge, network.ledger.opening.challenge);
    assert.equal(await nextVersionOf(network), 3);
    assert(network.ledger.past.participation.every((entry) => !('version' in entry)));
  });

  it('tells the contracts what runs, who sits, and which version each node named', async () => {
    const network = networkOf(3, [2, 2, 7, 2]);
    network.misbehaviours.set(3, (message) => ({ ...message, challenge: ZERO_HASH }));
    await network.nextEpoch();
    await network.step();
    const { protocolVersion, committees, participation } = network.registry.openings[1];
    assert.equal(protocolVersion, 2);
    assert.deepEqual(committees, [[0, 1, 2, 3].map((node) => network.address(node))]);
    assert.deepEqual(
      participation.map(({ present, version }) => present && version),
      [2, 2, 7, false],
    );
  });
});
