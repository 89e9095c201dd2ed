import assert from 'node:assert/strict';
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { bytesToNumberBE, numberToBytesBE } from '@noble/curves/utils.js';
import fc from 'fast-check';
import { portableBls } from '../../src/crypto/bls-portable.js';
import { BLS_ORDER, blsPublicKeyOf, blsSign } from '../../src/crypto/bls.js';
import { deriveKey } from '../../src/crypto/derive.js';
import { commitTo, isCommittedShare, splitSecret } from '../../src/crypto/feldman.js';
import { isLink, linkOf, padShare } from '../../src/crypto/share-encryption.js';
import * as tsig from '../../src/crypto/threshold.js';

const key = (name) => deriveKey(new Uint8Array(32), name, BLS_ORDER);
const polynomial = (name, length) => Array.from({ length }, (_, i) => key(`${name} ${i}`));
const message = Uint8Array.of(4, 5, 6);

/** The plain twin: the sum of the polynomials at x, in bigints. */
function evaluate(polynomials, x) {
  const terms = polynomials.flatMap((each) =>
    each.map((coefficient, degree) => bytesToNumberBE(coefficient) * BigInt(x) ** BigInt(degree)),
  );
  return numberToBytesBE(terms.reduce((a, b) => a + b) % BLS_ORDER, 32);
}

describe('threshold signatures', () => {
  const size = 7;
  const dealers = ['a', 'b', 'c'].map((name) => polynomial(name, 3));
  const dealt = dealers.map((each) => splitSecret(each, size));
  const secrets = dealt[0].map((_, member) => tsig.addShares(dealt.map((each) => each[member])));
  const { publicKey, verificationKeys } = tsig.addCommitments(dealers.map(commitTo), size);
  const shares = secrets.map((secret) => tsig.signShare(secret, message));
  const combine = (members) => tsig.combineShares(new Map(members.map((i) => [i, shares[i]])));

  it('makes the keys that plain arithmetic and noble make', () => {
    assert.deepEqual(publicKey, portableBls.publicKeyOf(evaluate(dealers, 0)));
    secrets.forEach((secret, member) => {
      assert.deepEqual(secret, evaluate(dealers, member + 1));
      assert.deepEqual(verificationKeys[member], portableBls.publicKeyOf(secret));
    });
  });

  it("gives the group's one signature from any t+1 or more shares, in any order", () => {
    const expected = portableBls.sign(evaluate(dealers, 0), message);
    assert(tsig.verifyThreshold(publicKey, message, expected));
    const subsets = fc.shuffledSubarray([...shares.keys()], { minLength: 3 });
    const property = fc.property(subsets, (members) =>
      assert.deepEqual(combine(members), expected),
    );
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it('gives no signature from t shares, a false share or malformed bytes', () => {
    assert(!tsig.verifyThreshold(publicKey, message, combine([0, 1])));
    assert(tsig.verifyShare(verificationKeys[3], message, shares[3]));
    assert(!tsig.verifyShare(verificationKeys[2], message, shares[3]));
    const withThird = (third) =>
      tsig.combineShares(new Map([shares[0], shares[1], third].entries()));
    assert(!tsig.verifyThreshold(publicKey, message, withThird(shares[3])));
    assert.equal(withThird(new Uint8Array(96).fill(0xbf)), undefined);
    assert.equal(withThird(new Uint8Array(95)), undefined);
    assert.equal(tsig.combineShares(new Map()), undefined);
    const noise = fc.uint8Array({ minLength: 96, maxLength: 96 });
    const property = fc.property(noise, (bytes) => {
      const combined = withThird(bytes.with(0, 0x80 | (bytes[0] & 0x6f)).with(48, bytes[48] & 15));
      return combined === undefined || !tsig.verifyThreshold(publicKey, message, combined);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it('tells a dealt share from any other', () => {
    const commitments = commitTo(dealers[0]);
    assert(isCommittedShare(commitments, 4, dealt[0][4]));
    for (const other of [dealt[0][3], new Uint8Array(32), new Uint8Array(32).fill(255)]) {
      assert(!isCommittedShare(commitments, 4, other));
    }
  });
});

describe('share encryption', () => {
  const [oneTime, receiver, other] = ['one-time', 'receiver', 'other'].map(key);
  const label = Uint8Array.of(1);
  const link = linkOf(oneTime, blsPublicKeyOf(receiver));

  it('gives both sides the link that noble computes', () => {
    const point = bls12_381.G1.Point.fromBytes(blsPublicKeyOf(oneTime));
    assert.deepEqual(link, point.multiply(bytesToNumberBE(receiver)).toBytes());
    assert.deepEqual(link, linkOf(receiver, blsPublicKeyOf(oneTime)));
  });

  it('pads each member and each label differently', () => {
    const share = key('share');
    const sealed = padShare(share, link, label, 0);
    assert.deepEqual(padShare(sealed, link, label, 0), share);
    assert.notDeepEqual(padShare(sealed, link, label, 1), share);
    assert.notDeepEqual(padShare(sealed, link, Uint8Array.of(2), 0), share);
  });

  it('lets anyone tell the true link from others', () => {
    const holds = (claim) =>
      isLink(claim, blsPublicKeyOf(receiver), label, blsSign(oneTime, label));
    assert(holds(link));
    assert(!holds(linkOf(other, blsPublicKeyOf(oneTime))));
    assert(!holds(new Uint8Array(48).with(0, 0xc0)));
    assert(!holds(new Uint8Array(48)));
  });
});
