import assert from 'node:assert/strict';
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { bytesToNumberBE, concatBytes, numberToBytesBE } from '@noble/curves/utils.js';
import fc from 'fast-check';
import { nativeBls } from '../../src/crypto/bls-native.js';
import { portableBls } from '../../src/crypto/bls-portable.js';
import { BLS_ORDER, blsPublicKeyOf, blsSign } from '../../src/crypto/bls.js';
import { keccak256, keccakHex } from '../../src/crypto/hash.js';
import { mcl, toG1, toG2 } from '../../src/crypto/mcl.js';
import { vrfDistance, vrfProve, vrfVerify } from '../../src/crypto/vrf.js';

const { G1, G2, fields } = bls12_381;
const scalar = (n) => numberToBytesBE(n, 32);
const infinity = (length) => new Uint8Array(length).with(0, 0xc0);
const message = Uint8Array.of(1, 2, 3);

/** A point of the curve outside the subgroup, and invisible to the pairing. */
function smallOrderPoint(parse, length) {
  for (let x = 1; ; x++) {
    try {
      const point = parse(new Uint8Array(length).with(0, 0x80).with(length - 1, x));
      let product = mcl.sub(point, point);
      for (const bit of BLS_ORDER.toString(2)) {
        product = bit === '1' ? mcl.add(mcl.dbl(product), point) : mcl.dbl(product);
      }
      if (!product.isZero()) return product;
    } catch {
      // Half of all x are not on the curve.
    }
  }
}

/** The same point with the field's modulus added to its last coordinate, if that fits. */
function unreduced(point) {
  const flagBits = point.length === 48 ? 3n : 0n;
  const last = bytesToNumberBE(point.subarray(-48));
  const sum = last + fields.Fp.ORDER;
  if (sum >> (384n - flagBits) !== last >> (384n - flagBits)) return undefined;
  return concatBytes(point.subarray(0, -48), numberToBytesBE(sum, 48));
}

describe('bls', () => {
  const native = nativeBls();

  it('gives the same bytes natively and on noble', function () {
    if (native === undefined) this.skip();
    assert.equal(BLS_ORDER, fields.Fr.ORDER);
    const keys = fc.bigInt(1n, BLS_ORDER - 1n).map(scalar);
    const property = fc.property(keys, fc.uint8Array(), (key, text) => {
      assert.deepEqual(native.publicKeyOf(key), portableBls.publicKeyOf(key));
      assert.deepEqual(native.sign(key, text), portableBls.sign(key, text));
    });
    fc.assert(property, { seed: 1, numRuns: 6 });
  });

  for (const [name, backend] of Object.entries({ native, portable: portableBls })) {
    it(`accepts one form of a key and of its signature (${name})`, function () {
      if (backend === undefined) this.skip();
      let n = 2n;
      while (unreduced(blsPublicKeyOf(scalar(n))) === undefined) n++;
      const key = blsPublicKeyOf(scalar(n));
      const signature = blsSign(scalar(n), message);
      assert(backend.isPublicKey(key) && backend.verify(key, message, signature));
      assert(!backend.verify(key, message.subarray(1), signature));

      const otherKeys = [
        mcl.add(toG1(key), smallOrderPoint(toG1, 48)).serialize(),
        G1.Point.fromBytes(key).toBytes(false),
        unreduced(key),
        infinity(48),
        new Uint8Array(),
      ];
      for (const other of otherKeys) {
        assert(!backend.isPublicKey(other) && !backend.verify(other, message, signature));
      }
      const otherSignatures = [
        mcl.add(toG2(signature), smallOrderPoint(toG2, 96)).serialize(),
        G2.Point.fromBytes(signature).toBytes(false),
        unreduced(signature),
        infinity(96),
        new Uint8Array(96),
      ];
      for (const other of otherSignatures) assert(!backend.verify(key, message, other));
      assert(!backend.verify(infinity(48), message, infinity(96)));
    });
  }
});

describe('vrf', () => {
  it('verifies only for its key', () => {
    const proof = vrfProve(scalar(5n), message);
    assert(vrfVerify(blsPublicKeyOf(scalar(5n)), message, proof));
    assert(!vrfVerify(blsPublicKeyOf(scalar(6n)), message, proof));
  });

  it('puts an equal share of tickets in each quarter, even for a CRS in the middle', () => {
    const quarters = [0, 0, 0, 0];
    for (let i = 0; i < 4000; i++) {
      const proof = keccak256(Buffer.from(`${i}`));
      quarters[Number(vrfDistance(`0x80${'00'.repeat(31)}`, proof) >> 254n)]++;
    }
    for (const count of quarters) assert(Math.abs(count - 1000) < 110, `${quarters}`);
    assert.equal(vrfDistance(keccakHex(message), message), 0n);
  });
});
