import assert from 'node:assert/strict';
import { createCustomCommon, Hardfork, Mainnet } from '@ethereumjs/common';
import { RLP } from '@ethereumjs/rlp';
import { createTx, createTxFromRLP } from '@ethereumjs/tx';
import fc from 'fast-check';
import { SECP256K1_ORDER } from '../../src/crypto/ecdsa.js';
import { fromHex, toHex } from '../../src/encoding/hex.js';
import { decodeTransaction, TransactionError } from '../../src/transaction/decode.js';
import { floorDataGas, intrinsicGas } from '../../src/transaction/gas.js';
import { Signer } from '../support/signer.js';

const CHAIN_ID = 23737;
const commonAt = (hardfork) => createCustomCommon({ chainId: CHAIN_ID }, Mainnet, { hardfork });
const common = commonAt(Hardfork.Prague);
const beforeEip155 = commonAt(Hardfork.Homestead);

const hex = (length) => fc.uint8Array({ minLength: length, maxLength: length }).map(toHex);
const uint = (bits) => fc.nat(bits).chain((size) => fc.bigInt(0n, 2n ** BigInt(size) - 1n));
const quantity = (bits) => uint(bits).map((value) => `0x${value.toString(16)}`);
const big = (bytes) => (bytes.length === 0 ? 0n : BigInt(toHex(bytes)));

const signed = fc
  .record({
    type: fc.constantFrom('unprotected', 0, 1, 2, 4),
    nonce: uint(63),
    tip: uint(100),
    headroom: uint(100),
    gasLimit: fc.bigInt(400_000n, 2n ** 40n),
    to: fc.option(hex(20), { nil: undefined }),
    value: uint(256),
    data: fc.uint8Array({ maxLength: 400, size: 'max' }),
    accessList: fc.array(
      fc.record({ address: hex(20), storageKeys: fc.array(hex(32), { maxLength: 3 }) }),
      { maxLength: 3 },
    ),
    authorizationList: fc.array(
      fc.record({
        ...{ chainId: quantity(256), address: hex(20), nonce: quantity(64) },
        ...{ yParity: quantity(8), r: quantity(256), s: quantity(256) },
      }),
      { minLength: 1, maxLength: 2 },
    ),
    key: fc.string(),
  })
  .map(({ type, tip, headroom, key, to, accessList, authorizationList, ...shared }) => {
    const market = { maxPriorityFeePerGas: tip, maxFeePerGas: tip + headroom, accessList };
    const fields = {
      unprotected: { type: 0, gasPrice: tip },
      0: { gasPrice: tip },
      1: { gasPrice: tip, accessList },
      2: market,
      4: { ...market, authorizationList, to: to ?? authorizationList[0].address },
    }[type];
    const options = { common: type === 'unprotected' ? beforeEip155 : common };
    const { secretKey } = Signer.named(key, CHAIN_ID);
    return createTx({ type, to, ...shared, ...fields }, options)
      .sign(secretKey)
      .serialize();
  });

/** The plain twin: what the library makes of the same bytes. It throws where they are invalid. */
function libraryDecode(raw) {
  const tx = createTxFromRLP(raw, { common });
  // The library reads some other spellings of a transaction, which go-ethereum refuses.
  assert.deepEqual(tx.serialize(), raw);
  assert.deepEqual(tx.getValidationErrors(), []);
  assert.ok(tx.gasLimit >= tx.getMinimumGasLimit());
  return {
    hash: toHex(tx.hash()),
    raw,
    type: tx.type,
    chainId: tx.type === 0 && tx.v < 35n ? undefined : tx.common.chainId(),
    nonce: tx.nonce,
    maxPriorityFeePerGas: tx.maxPriorityFeePerGas ?? tx.gasPrice,
    maxFeePerGas: tx.maxFeePerGas ?? tx.gasPrice,
    gasLimit: tx.gasLimit,
    to: tx.to?.toString(),
    value: tx.value,
    data: tx.data,
    accessList: (tx.accessList ?? []).map(([address, keys]) => {
      return { address: toHex(address), storageKeys: keys.map(toHex) };
    }),
    authorizationList: (tx.authorizationList ?? []).map((item) => {
      const [chainId, , nonce, yParity, r, s] = item.map(big);
      return { chainId, address: toHex(item[1]), nonce, yParity, r, s };
    }),
    v: tx.v ?? 0n,
    r: tx.r,
    s: tx.s,
    sender: tx.getSenderAddress().toString(),
  };
}

function attempt(decode, isRefusal) {
  try {
    return decode();
  } catch (error) {
    if (isRefusal(error)) return 'refused';
    throw error;
  }
}

describe('decodeTransaction', () => {
  it('agrees with @ethereumjs/tx on every field, the sender and the gas owed', () => {
    const agrees = (raw) => {
      const decoded = decodeTransaction(raw, CHAIN_ID);
      assert.deepEqual(decoded, libraryDecode(raw));
      const twin = createTxFromRLP(raw, { common });
      const [intrinsic, floor] = [intrinsicGas(decoded), floorDataGas(decoded.data)];
      assert.equal(intrinsic, twin.getIntrinsicGas());
      assert.equal(intrinsic > floor ? intrinsic : floor, twin.getMinimumGasLimit());
    };
    fc.assert(fc.property(signed, agrees), { seed: 1, numRuns: 120 });
  });

  it('refuses the same damaged bytes as the library, always with a TransactionError', () => {
    const samples = fc.sample(signed, { seed: 2, numRuns: 20 });
    // Most structure lies near the two ends, so the damage aims there.
    const place = fc.oneof(fc.integer({ min: -70, max: 40 }), fc.nat(1000));
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x80, 0x81, 0xb8, 0xc0, 0xf8));
    const edit = fc.tuple(place, fc.constantFrom(0, 1, 1, 1), fc.array(byte, { maxLength: 1 }));
    const verdicts = new Set();
    const agrees = (sample, [index, removed, inserted]) => {
      const raw = Uint8Array.from([...sample].toSpliced(index, removed, ...inserted));
      const isRefusal = (error) => error instanceof TransactionError;
      const ours = attempt(() => decodeTransaction(raw, CHAIN_ID), isRefusal);
      assert.deepEqual(
        ours,
        attempt(() => libraryDecode(raw), Boolean),
      );
      verdicts.add(typeof ours);
    };
    fc.assert(fc.property(fc.constantFrom(...samples), edit, agrees), { seed: 3, numRuns: 1000 });
    assert.equal(verdicts.size, 2);
  });

  it('takes a known sender on trust', () => {
    const { raw } = Signer.named('alice', CHAIN_ID).sign({ nonce: 0 });
    assert.equal(decodeTransaction(raw, CHAIN_ID, '0xknown').sender, '0xknown');
  });

  describe('refuses', () => {
    const alice = Signer.named('alice', CHAIN_ID);
    const sign = (fields) => alice.sign({ nonce: 0, ...fields }).raw;
    const typed = (type, items) => Uint8Array.of(type, ...RLP.encode(items));
    const items = RLP.decode(sign({}).subarray(1));
    const highS = items.with(9, 1n - big(items[9])).with(11, SECP256K1_ORDER - big(items[11]));
    const delegation = (list) => items.toSpliced(9, 0, list);
    const authorization = [1, alice.address, 0, 0, 1, 1];
    const cases = {
      'no bytes': [new Uint8Array(), /^typed transaction too short/],
      'a blob transaction': [typed(3, items), /^transaction type not supported: .* no blob/],
      'a system message': [fromHex('0x80c0'), /^transaction type not supported$/],
      'bytes after the end': [Uint8Array.of(...sign({}), 0), /^rlp: .* more than one value/],
      'a missing field': [typed(2, items.slice(0, -1)), /^rlp: too few elements/],
      'a field too many': [typed(2, [...items, 1]), /^rlp: .* too many elements/],
      'a padded integer': [typed(2, items.with(1, fromHex('0x0001'))), /^rlp: non-canonical/],
      'a short address': [sign({ to: '0x1234' }), /^rlp: input string too short/],
      'another chain': [Signer.named('a', 1).sign({ nonce: 0 }).raw, /have 1 want 23737$/],
      'the mirror image of a signature': [typed(2, highS), /^invalid sender/],
      'a parity of 2': [typed(2, items.with(9, 2)), /^invalid sender/],
      'a legacy v of 1': [RLP.encode([0, 1, 21_000, alice.address, 0, '', 1, 1, 1]), /^invalid s/],
      'too little gas': [sign({ gas: 20_999 }), /^intrinsic gas too low/],
      'gas under the data floor': [sign({ gas: 21_039, data: '0x01' }), /floor data gas/],
      'a tip above the cap': [sign({ tip: 2n, feeCap: 1n }), /^max priority fee per gas higher/],
      'the highest nonce': [sign({ nonce: 2n ** 64n - 1n }), /^nonce has max value/],
      'a fee beyond 256 bits': [sign({ feeCap: 2n ** 255n }), /^insufficient funds/],
      'long init code': [sign({ to: '0x', data: new Uint8Array(49_153) }), /^max initcode size/],
      'over 128 KiB': [sign({ data: new Uint8Array(128 * 1024) }), /^oversized data/],
      'no authorization': [typed(4, delegation([])), /empty auth list/],
      'a creation that delegates': [typed(4, delegation([authorization]).with(5, '')), /create/],
    };
    for (const [name, [raw, message]] of Object.entries(cases)) {
      it(name, () => {
        const expected = { name: 'TransactionError', message };
        assert.throws(() => decodeTransaction(raw, CHAIN_ID), expected);
      });
    }
  });
});
