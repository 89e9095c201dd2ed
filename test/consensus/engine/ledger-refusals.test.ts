/** Refusals of the epoch ledger that no whole epoch runs into. */
import assert from 'node:assert/strict';
import { createDealing, dkgOf, reviewDealings } from '../../../src/consensus/dkg/dealing.js';
import { addDealing, addReview, awaits } from '../../../src/consensus/dkg/key-generation.js';
import { startKeyGeneration } from '../../../src/consensus/dkg/key-generation.js';
import { createCommittee, recoverShare } from '../../../src/consensus/dkg/transcript.js';
import { awaitsEvidence } from '../../../src/consensus/epoch/convictions.js';
import { provenFault } from '../../../src/consensus/epoch/evidence.js';
import { applyDelivery } from '../../../src/consensus/epoch/ledger.js';
import { isOpen } from '../../../src/consensus/epoch/slots.js';
import { ZERO_HASH } from '../../../src/encoding/hex.js';
import { doubleVote, GENESIS_HASH, LedgerNetwork } from '../../support/ledger-network.js';
import { testNodes } from '../../support/node-keys.js';

const [outsider] = testNodes(5).slice(4);

describe('a key generation', () => {
  const nodes = testNodes(4);
  const dkg = dkgOf(
    ZERO_HASH,
    nodes.map((keys) => keys.identity),
  );
  const dealingOf = (dealer) => createDealing(dkg, dealer, nodes[dealer]);
  const withDealings = (...dealings) =>
    dealings.reduce((session, each, i) => addDealing(session, i, each), startKeyGeneration(dkg));

  it('waits for no review when too few have dealt for a key', () => {
    assert(!awaits(withDealings(dealingOf(0)), 'review', 3));
    assert(awaits(withDealings(dealingOf(0), dealingOf(1)), 'review', 3));
  });

  it('judges no further complaint against a dealer that is disqualified', () => {
    const good = dealingOf(0);
    const dealt = withDealings({ ...good, shares: good.shares.with(1, new Uint8Array(32)) });
    const complaints = reviewDealings(dkg, dealt.dealings, 1, nodes[1]);
    const { standings } = addReview(addReview(dealt, 1, complaints), 2, complaints);
    assert.deepEqual(standings, ['disqualified', 'reviewed', 'reviewed', 'silent']);
  });

  it('gives no share from a transcript with a false one-time key', () => {
    const forged = { ...dealingOf(0), dealer: 0, oneTimeKey: new Uint8Array(48).fill(1) };
    assert.equal(recoverShare(createCommittee(dkg, [forged]), nodes[1]), undefined);
  });
});

describe('the epoch ledger', () => {
  const start = () => new LedgerNetwork(4, 4, { protocolVersion: 2 });

  it('takes no share of the next CRS before the opening', async () => {
    const network = start();
    const slot = { type: 'crsShare', epoch: 0, node: network.address(0) };
    assert(!isOpen(network.ledger, slot));
    await network.step([]);
    assert(isOpen(network.ledger, slot));
    assert(!isOpen(network.ledger, { ...slot, node: outsider.identity.address }));
  });

  it('takes a dealing only from a member of a key generation that is under way', async () => {
    const network = start();
    const ledger = await network.until(({ sessions }) => sessions.length > 0);
    const slot = {
      type: 'dealing',
      epoch: 0,
      node: network.address(0),
      dkg: ledger.sessions[0].id,
    };
    assert(isOpen(ledger, slot));
    assert(!isOpen(ledger, { ...slot, dkg: ZERO_HASH }));
    assert(!isOpen(ledger, { ...slot, node: outsider.identity.address }));
  });

  it("takes evidence only against those on duty, and for each whatever another's fault", () => {
    const { ledger, nodes } = start();
    const [a, b, c] = nodes.map(({ identity }) => ({ node: identity.address, epoch: 0 }));
    const next = {
      ...ledger,
      epoch: { ...ledger.epoch, number: 1 },
      past: { ...ledger.past, onDuty: [a.node, b.node] },
      faults: [a],
    };
    assert.deepEqual(
      [a, b, c].map((fault) => awaitsEvidence(next, fault)),
      [false, true, false],
    );
  });

  it('takes no evidence whose signatures name nobody', () => {
    const { first, second } = doubleVote(outsider);
    const signature = new Uint8Array(65);
    const unsigned = { first: { ...first, signature }, second: { ...second, signature } };
    assert.equal(provenFault(GENESIS_HASH, unsigned), undefined);
  });

  it('stops the node at a delivery of another epoch, or a hand-over before the next key', async () => {
    const network = start();
    const input = network.inputFor([]);
    const { delivery, seal } = input.sealed;
    const apply = (sealed) => applyDelivery(network.ledger, { ...input, sealed }, network.registry);
    await assert.rejects(apply({ delivery: { ...delivery, epoch: 1 }, seal }), /ledger's epoch/);
    const nextKey = outsider.identity.blsPublicKey;
    await assert.rejects(apply({ delivery, seal: { ...seal, nextKey } }), /did not derive/);
  });
});
