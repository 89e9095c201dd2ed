import assert from 'node:assert/strict';
import { numberToBytesBE } from '@noble/curves/utils.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { computeAddress, recoverAddress as ethersRecover } from 'ethers';
import fc from 'fast-check';
import { nativeEcdsa, portableEcdsa } from '../../src/crypto/ecdsa-backend.js';
import * as ecdsa from '../../src/crypto/ecdsa.js';
import { loadNative, slowCryptoWarning } from '../../src/crypto/native.js';
import { toHex } from '../../src/encoding/hex.js';

const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
const secretKeys = fc.bigInt(1n, ecdsa.SECP256K1_ORDER - 1n).map((n) => numberToBytesBE(n, 32));
const attempt = (run) => {
  try {
    return run();
  } catch {
    return 'refused';
  }
};

describe('ecdsa', () => {
  const secretKey = new Uint8Array(32).fill(7);
  const digest = new Uint8Array(32).fill(9);
  const publicKey = ecdsa.publicKeyOf(secretKey);
  const signature = ecdsa.sign(digest, secretKey);

  it('gives the same bytes, and the same refusals, natively and on noble', async function () {
    const [native, portable] = [nativeEcdsa(), await portableEcdsa()];
    if (native === undefined) this.skip();
    const property = fc.property(secretKeys, bytes(32), bytes(64), (key, hash, noise) => {
      const forged = Uint8Array.of(...noise, noise[0] & 1);
      const results = (backend) => [
        backend.sign(hash, key),
        backend.decompress(backend.publicKeyOf(key)),
        backend.recover(hash, backend.sign(hash, key), true),
        attempt(() => backend.recover(hash, forged, false)),
        attempt(() => backend.decompress(Uint8Array.of(2, ...hash))),
      ];
      assert.deepEqual(results(native), results(portable));
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it('signs and names keys as Ethereum does', () => {
    const address = computeAddress(toHex(secretKey)).toLowerCase();
    assert.equal(ecdsa.SECP256K1_ORDER, secp256k1.Point.Fn.ORDER);
    assert.equal(ecdsa.addressOf(publicKey), address);
    assert.equal(ecdsa.recoverAddress(digest, signature), address);
    assert.equal(ethersRecover(digest, toHex(signature)).toLowerCase(), address);
    assert.deepEqual(ecdsa.recoverPublicKey(digest, signature), publicKey);
    assert(ecdsa.verify(digest, signature, publicKey));
  });

  it('accepts no other form of a signature', () => {
    const highS = ecdsa.SECP256K1_ORDER - BigInt(toHex(signature.subarray(32, 64)));
    const r = signature.subarray(0, 32);
    const others = [
      Uint8Array.of(...r, ...numberToBytesBE(highS, 32), signature[64] ^ 1),
      signature.with(64, signature[64] ^ 1),
      signature.with(64, signature[64] + 27),
      signature.subarray(0, 64),
      new Uint8Array(65),
    ];
    for (const other of others) assert(!ecdsa.verify(digest, other, publicKey));
    assert(!ecdsa.verify(digest.subarray(1), signature, publicKey));
    assert.equal(ecdsa.addressOf(new Uint8Array(33)), undefined);
  });

  it('names a native module that does not load', () => {
    assert.equal(loadNative('absent-addon'), undefined);
    assert.match(slowCryptoWarning(), /no native build of .*absent-addon/);
  });
});
