import assert from 'node:assert/strict';
import { id } from 'ethers';
import { createBlock } from '../../src/consensus/model/block.js';
import { randomnessOf, sealMessage } from '../../src/consensus/model/seal.js';
import { KIND } from '../../src/consensus/model/statement.js';
import { blsSign } from '../../src/crypto/bls.js';
import { blsKeyArgument, blsSignatureArgument } from '../../src/system/contract-arguments.js';
import {
  artifactOf,
  ContractChain,
  GENESIS_HASH,
  KEYS,
  OWNERS,
  reverts,
} from '../support/contract-chain.js';

const FIELD_MODULUS =
  0x1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaabn;
const ANCHOR = id('an earlier block');
const TIME_MS = 1_800_000_000_123;

/** A threshold signature is a plain one under the group's key, so key i stands in for epoch i's. */
const groupKey = (epoch) => KEYS[epoch].identity.blsPublicKey;

function sealOf({
  epoch,
  number,
  last = false,
  timeMs = TIME_MS,
  signer = epoch,
  alter = (message) => message,
}) {
  const block = createBlock({
    ...{ epoch, chain: 0, height: 0, parent: ANCHOR, parentNotarization: undefined },
    ...{ proposer: OWNERS[0], timestampMs: TIME_MS, acks: [], transactions: [], last },
  });
  const delivery = { number, epoch, blocks: [block], timestampsMs: [timeMs], flushed: false };
  const claims = { anchor: ANCHOR, nextKey: last ? groupKey(epoch + 1) : undefined };
  const message = alter(sealMessage(GENESIS_HASH, delivery, claims));
  const signature = blsSign(KEYS[signer].blsSecretKey, message);
  return { signature, inputs: [message, blsSignatureArgument(signature)] };
}

describe('SealVerifier', () => {
  let chain, verifier;
  before(async () => {
    chain = await ContractChain.start(1);
    const key = blsKeyArgument(groupKey(0));
    verifier = await chain.deploy(artifactOf('SealVerifier'), GENESIS_HASH, 0, key);
  });
  const verify = ({ inputs }) => chain.read(verifier, 'verify', ...inputs);
  const handOver = ({ inputs }, key) =>
    chain.send(OWNERS[0], verifier, 'handOver', [...inputs, key]);

  it("gives a seal's block, time, anchor and randomness, for either sign of y", async () => {
    const flags = new Set();
    for (let number = 1; flags.size < 2; number++) {
      const seal = sealOf({ epoch: 0, number });
      const expected = [BigInt(number), 0n, BigInt(TIME_MS), ANCHOR, randomnessOf(seal)];
      assert.deepEqual((await verify(seal)).toArray(), expected);
      flags.add(seal.signature[0] & 0x20);
    }
  });

  it('refuses a changed message, another signer, and anything else that the key signs', async () => {
    const [message, signature] = sealOf({ epoch: 0, number: 1 }).inputs;
    await reverts(verify({ inputs: [message.with(100, 0), signature] }), 'InvalidSignature');
    await reverts(verify(sealOf({ epoch: 0, number: 1, signer: 1 })), 'InvalidSignature');
    for (const alter of [(m) => m.with(32, KIND.crs), (m) => m.with(0, 0), (m) => m.slice(0, 89)]) {
      await reverts(verify(sealOf({ epoch: 0, number: 1, alter })), 'NotASeal');
    }
  });

  it('has no second form of a signature, which would be a second randomness', async () => {
    const [message, { words }] = sealOf({ epoch: 0, number: 1 }).inputs;
    const unreduced = (words[0] << 256n) + words[1] + FIELD_MODULUS;
    const second = [unreduced >> 256n, BigInt.asUintN(256, unreduced), ...words.slice(2)];
    await reverts(verify({ inputs: [message, { words: second }] }), 'InvalidSignature');
  });

  it('follows a hand-over to the key that the last seal names, and to no other', async () => {
    const last = sealOf({ epoch: 0, number: 9, last: true });
    const next = blsKeyArgument(groupKey(1));
    await reverts(verify(sealOf({ epoch: 1, number: 10 })), 'UnknownEpoch', 1n);
    await reverts(handOver(sealOf({ epoch: 0, number: 8 }), next), 'NotTheNextHandOver');
    await reverts(handOver(last, blsKeyArgument(groupKey(2))), 'NotTheNextHandOver');
    const offCurve = { words: next.words.with(3, next.words[3] ^ 1n) };
    await reverts(handOver(last, offCurve), 'NotTheNextHandOver');

    assert.deepEqual((await handOver(last, next)).events, [['HandedOver', 0n, 9n]]);
    await reverts(handOver(last, next), 'NotTheNextHandOver', 1n);
    assert.equal((await verify(sealOf({ epoch: 1, number: 10 }))).epoch, 1n);
    await reverts(verify(sealOf({ epoch: 0, number: 10 })), 'OutsideEpoch', 0n, 10n);
    await reverts(verify(sealOf({ epoch: 1, number: 9 })), 'OutsideEpoch', 1n, 9n);
  });

  it("refuses a key a day after its epoch ended, however late or false the hand-over's time", async () => {
    const DAY = 86_400;
    const invented = sealOf({ epoch: 0, number: 3 });
    chain.timeSeconds = Math.floor(TIME_MS / 1000) + DAY;
    assert.equal((await verify(invented)).blockNumber, 3n);
    chain.timeSeconds++;
    await reverts(verify(invented), 'RetiredKey', 0n);

    await handOver(sealOf({ epoch: 1, number: 19, last: true }), blsKeyArgument(groupKey(2)));
    await reverts(verify(sealOf({ epoch: 1, number: 12 })), 'RetiredKey', 1n);

    const inFuture = sealOf({ epoch: 2, number: 29, last: true, timeMs: 2 * TIME_MS });
    await handOver(inFuture, blsKeyArgument(groupKey(3)));
    chain.timeSeconds += DAY + 1;
    await reverts(verify(sealOf({ epoch: 2, number: 22 })), 'RetiredKey', 2n);
    assert.equal((await verify(sealOf({ epoch: 3, number: 30 }))).epoch, 3n);
  });
});
