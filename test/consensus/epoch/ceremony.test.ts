import assert from 'node:assert/strict';
import {
  ceremonyDeal,
  ceremonyReview,
  finishCeremony,
  runCeremony,
} from '../../../src/consensus/epoch/ceremony.js';
import { verifyThreshold } from '../../../src/crypto/threshold.js';
import { committeeSigner, TEST_CONFIG, testNodes } from '../../support/node-keys.js';

describe('genesis ceremony', () => {
  const [outsider, ...founders] = testNodes(7);
  const config = { ...TEST_CONFIG, notarySetSize: 4, crsSetSize: 5 };
  const plan = { network: 'test', nodes: founders.map((keys) => keys.identity), config };
  const refusal = (pattern) => ({ name: 'UserError', message: new RegExp(pattern) });
  let dealings, reviews;

  before(() => {
    dealings = founders.map((keys) => ceremonyDeal(plan, keys));
    reviews = founders.map((keys) => ceremonyReview(plan, keys, dealings));
  });

  it('makes working keys, the same through files in any order as in one process', () => {
    const epoch = finishCeremony(plan, dealings.toReversed(), [...reviews, reviews[0]]);
    assert.deepEqual(epoch, runCeremony(plan, founders));
    assert(epoch.committees.length > 1);
    for (const committee of epoch.committees) {
      const signature = committeeSigner(committee, founders)(Uint8Array.of(1));
      assert(verifyThreshold(committee.publicKey, Uint8Array.of(1), signature));
    }
  });

  it('names the node whose file is missing, damaged or from another plan', () => {
    const { address } = founders[0].identity;
    const finishWith = (first) => () => finishCeremony(plan, [...first, ...dealings.slice(1)], []);
    const damaged = dealings[0].with(100, dealings[0][100] ^ 1);
    const foreign = ceremonyDeal({ ...plan, network: 'other' }, founders[0]);
    assert.throws(finishWith([]), refusal(`dealing of node ${address} is missing`));
    assert.throws(finishWith([damaged]), refusal(`dealing of node ${address} is damaged`));
    assert.throws(finishWith([foreign]), refusal(`${address} .* made from other files`));
    assert.throws(finishWith([reviews[0]]), refusal(`dealing of node ${address}`));
    assert.throws(finishWith([dealings[0].subarray(9)]), refusal('a dealing is damaged'));
    assert.throws(() => finishCeremony(plan, dealings, reviews.slice(1)), refusal(address));
    assert.throws(() => ceremonyDeal(plan, outsider), refusal("not one of this ceremony's nodes"));
  });

  it('notices a dealer that showed different dealings to different nodes', () => {
    const twoFaced = ceremonyDeal(plan, { ...founders[0], seed: outsider.seed });
    const misled = ceremonyReview(plan, founders[1], dealings.with(0, twoFaced));
    const finish = () => finishCeremony(plan, dealings, reviews.with(1, misled));
    assert.throws(finish, refusal('made from other files'));
  });

  it('names a false complainer', () => {
    const liar = { ...founders[1], blsSecretKey: outsider.blsSecretKey };
    const lying = reviews.with(1, ceremonyReview(plan, liar, dealings));
    const finish = () => finishCeremony(plan, dealings, lying);
    assert.throws(finish, refusal(`${liar.identity.address} .* complained falsely`));
  });
});
