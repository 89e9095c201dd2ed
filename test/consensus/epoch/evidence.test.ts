import assert from 'node:assert/strict';
import { accusation } from '../../../src/consensus/epoch/messages.js';
import { crsSetOf } from '../../../src/consensus/model/epoch.js';
import { ZERO_HASH } from '../../../src/encoding/hex.js';
import { doubleVote, LedgerNetwork } from '../../support/ledger-network.js';

describe('evidence', () => {
  it('has a double signer slashed once, and bars it from the next election', async () => {
    const network = new LedgerNetwork(5);
    const evidence = doubleVote(network.nodes[1]);
    const more = (epoch) => accusation(doubleVote(network.nodes[1], { epoch, height: 9 }));
    await network.step([accusation(evidence), more(0)]);
    assert.deepEqual(network.indexes(crsSetOf(await network.nextEpoch())), [0, 2, 3, 4]);
    await network.step([more(0), more(1)]);
    assert.deepEqual(network.registry.slashed, [evidence]);
  });

  it('is one message, whichever statement was seen first', () => {
    const { first, second } = doubleVote(new LedgerNetwork(1).nodes[0]);
    assert.deepEqual(accusation({ first, second }), accusation({ first: second, second: first }));
  });

  it('cannot be made of what an honest node signs', async () => {
    const network = new LedgerNetwork(5, 4);
    const [honest, other, , , offDuty] = network.nodes;
    const harmless = [
      doubleVote(honest, {}, { value: ZERO_HASH }),
      ...['epoch', 'chain', 'height', 'round'].map((field) =>
        doubleVote(honest, {}, { [field]: 1 }),
      ),
      doubleVote(honest, {}, { kind: 'precommit' }),
      doubleVote(honest, { kind: 'system' }),
      doubleVote(honest, {}, {}, ZERO_HASH),
      { first: doubleVote(honest).first, second: doubleVote(other).second },
      doubleVote(offDuty),
    ];
    await network.step(harmless.map(accusation));
    assert.deepEqual(network.registry.slashed, []);
  });

  it('is taken for this epoch and the one before', async () => {
    const network = new LedgerNetwork(4);
    await network.nextEpoch();
    await network.nextEpoch();
    const faults = network.nodes.map((keys, epoch) =>
      doubleVote(keys, { kind: 'proposal', epoch }),
    );
    await network.step(faults.map(accusation));
    assert.deepEqual(network.registry.slashed, faults.slice(1, 3));
  });

  it("counts each epoch's fault of one node in version 2, and each only once", async () => {
    const slashings = [];
    for (const protocolVersion of [1, 2]) {
      const network = new LedgerNetwork(4, 4, { protocolVersion });
      const accuse = (epoch, height) => accusation(doubleVote(network.nodes[0], { epoch, height }));
      await network.step([accuse(0, 0), accuse(0, 1)]);
      await network.nextEpoch();
      network.restart();
      await network.step([accuse(0, 2), accuse(1, 0), accuse(1, 1), accuse(2, 0)]);
      slashings.push(network.registry.slashed.length);
      await network.nextEpoch();
      assert(network.ledger.faults.every(({ epoch }) => epoch === 1));
    }
    assert.deepEqual(slashings, [1, 2]);
  });
});
