import assert from 'node:assert/strict';
import { createDealing, dkgOf, reviewDealings } from '../../../src/consensus/dkg/dealing.js';
import {
  addDealing,
  addReview,
  finishKeyGeneration,
  startKeyGeneration,
} from '../../../src/consensus/dkg/key-generation.js';
import { recoverShare } from '../../../src/consensus/dkg/transcript.js';
import { linkOf } from '../../../src/crypto/share-encryption.js';
import { ZERO_HASH } from '../../../src/encoding/hex.js';
import { testNodes } from '../../support/node-keys.js';

describe('key generation session', () => {
  const [outsider, ...nodes] = testNodes(5);
  const members = nodes.map((keys) => keys.identity);
  const dkg = dkgOf(ZERO_HASH, members);
  const dealings = nodes.map((keys, dealer) => createDealing(dkg, dealer, keys));
  const spoil = (dealing, member) => ({
    ...dealing,
    shares: dealing.shares.with(member, new Uint8Array(32)),
  });
  const deal = (list) =>
    list.reduce(
      (session, each, dealer) => addDealing(session, dealer, each),
      startKeyGeneration(dkg),
    );
  const review = (dealt, reviewers) =>
    reviewers.reduce(
      (session, i) => addReview(session, i, reviewDealings(dkg, dealt.dealings, i, nodes[i])),
      dealt,
    );

  it('deals the same again, and differently on another occasion', () => {
    assert.deepEqual(createDealing(dkg, 0, nodes[0]), dealings[0]);
    const other = createDealing(dkgOf(dkg.id, members), 0, nodes[0]);
    assert.notDeepEqual(other.commitments[0], dealings[0].commitments[0]);
    assert.notDeepEqual(other.oneTimeKey, dealings[0].oneTimeKey);
  });

  it('disqualifies a dealing of the wrong shape', () => {
    const [good] = dealings;
    const malformed = [
      { ...good, shares: good.shares.slice(1) },
      { ...good, commitments: good.commitments.slice(1) },
      { ...good, commitments: [...good.commitments, good.oneTimeKey] },
      { ...good, commitments: good.commitments.with(1, new Uint8Array(48).with(0, 0xc0)) },
    ];
    for (const dealing of malformed) assert.equal(deal([dealing]).standings[0], 'disqualified');
  });

  it("refuses another dealer's one-time key, as a complaint would open that dealer's share", () => {
    const { oneTimeKey, proof } = dealings[1];
    assert.equal(deal([{ ...dealings[0], oneTimeKey, proof }]).standings[0], 'disqualified');
    assert.equal(deal([{ ...dealings[0], oneTimeKey }]).standings[0], 'disqualified');
  });

  it('disqualifies the complainer when the share is good, the link false or the dealer none', () => {
    const dealt = deal(dealings.slice(0, 3));
    const link = linkOf(nodes[2].blsSecretKey, dealings[0].oneTimeKey);
    const complaints = [
      { dealer: 0, link },
      { dealer: 1, link },
      { dealer: 3, link },
      { dealer: 900, link },
    ];
    for (const complaint of complaints) {
      const { standings } = addReview(dealt, 2, [complaint]);
      assert.deepEqual(standings, ['dealt', 'dealt', 'disqualified', 'silent']);
    }
  });

  it('is ready with t+1 qualified dealers and a quorum of reviews, and not with fewer', () => {
    assert(finishKeyGeneration(review(deal(dealings.slice(0, 2)), [1, 2, 3])));
    assert.equal(finishKeyGeneration(review(deal(dealings), [1, 2])), undefined);
    const oneGood = deal([spoil(dealings[0], 1), dealings[1]]);
    assert.equal(finishKeyGeneration(review(oneGood, [1, 2, 3])), undefined);
  });

  it('gives no share to an outsider, nor to a cheated member that did not complain', () => {
    const dealt = deal(dealings.with(0, spoil(dealings[0], 3)));
    const unchallenged = finishKeyGeneration(review(dealt, [0, 1, 2]));
    assert(recoverShare(unchallenged, nodes[2]));
    assert.equal(recoverShare(unchallenged, nodes[3]), undefined);
    assert.equal(recoverShare(unchallenged, outsider), undefined);
    assert(recoverShare(finishKeyGeneration(review(dealt, [0, 1, 2, 3])), nodes[3]));
  });
});
