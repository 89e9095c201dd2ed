import assert from 'node:assert/strict';
import { blsVerify } from '../../src/crypto/bls.js';
import { fromHex, toHex, ZERO_HASH } from '../../src/encoding/hex.js';
import * as light from '../../src/light/index.js';
import { TEST_GENESIS_TIME_MS } from '../support/chain.js';
import { startSealedChain } from './sealed-chain.js';

const { formatCheckpoint, LightClient, parseCheckpoint, trustRootAt, trustRootOf } = light;
const invalid = (message) => ({ name: 'InvalidProofError', message });
/** Two epochs of four seconds. */
const UNBONDING_MS = 8000;

describe('a checkpoint', () => {
  const realNow = Date.now;
  let chain, honest, checkpoint, warnings;
  const clientOf = (root, request = honest) =>
    new LightClient(root, request, {
      verifySignature: blsVerify,
      onStaleTrust: (warning) => warnings.push(warning),
    });
  const setClock = (afterGenesisMs) => (Date.now = () => TEST_GENESIS_TIME_MS + afterGenesisMs);
  const editing = (method, number, edit) => async (called, params) => {
    const answer = await honest(called, params);
    return called === method && Number(params[0]) === number ? edit(answer) : answer;
  };
  /** The holders of epoch 0's key sign something else for this block. */
  const forged = (number, edit) =>
    editing('dexon_getDelivery', number, ({ seal }) => {
      const message = edit(Buffer.from(fromHex(seal.message)));
      const signature = toHex(chain.signers[0](message));
      return { seal: { ...seal, message: toHex(message), signature } };
    });

  before(async () => {
    chain = await startSealedChain(19);
    honest = light.httpRequest(chain.url);
    checkpoint = await light.takeCheckpoint(honest, 12);
  });
  beforeEach(() => void (warnings = []));
  afterEach(() => void (Date.now = realNow));
  after(() => chain.close());

  it("names a block, its epoch's key and the unbonding period", async () => {
    const { hash, timestampMs } = chain.store.header(12);
    const groupKey = (await honest('dexon_getEpoch', ['0x2'])).groupPublicKey;
    assert.deepEqual(checkpoint, {
      ...{ genesisHash: chain.store.genesisHash, number: 12, hash, timestampMs },
      ...{ epoch: 2, epochFirstBlock: 11, groupKey, unbondingMs: UNBONDING_MS },
    });
    assert.equal(trustRootOf(JSON.parse(chain.genesisText)).unbondingMs, UNBONDING_MS);
  });

  it('reads the unbonding period from a genesis file whose words lack leading zeros', () => {
    const short = chain.genesisText.replaceAll(/"0x0+(?=[0-9a-f]{1,16}")/g, (zeros, at, text) =>
      text.indexOf('"', at + 1) - at === 67 ? '"0x' : zeros,
    );
    assert.match(short, /"0xf"/);
    assert.equal(trustRootOf(JSON.parse(short)).unbondingMs, UNBONDING_MS);
  });

  it('survives a mail, and shows any slip of one character', () => {
    const text = formatCheckpoint(checkpoint);
    const mailed = ` "${text.toUpperCase().replace(/.{72}/g, '$&\r\n')}"\n`;
    assert.deepEqual(parseCheckpoint(mailed), checkpoint);
    for (let index = 0; index < text.length; index++) {
      const changed = [...text].with(index, text[index] === '1' ? '2' : '1').join('');
      for (const slip of [changed, text.slice(0, index)]) {
        assert.throws(() => parseCheckpoint(slip), { name: 'UserError' });
      }
    }
  });

  it('proves the blocks before and after it', async () => {
    for (const number of [0, 2, 11, 12, 13, 16]) {
      const { hash, epoch, timestampMs } = await clientOf(trustRootAt(checkpoint)).verifyBlock(
        number,
      );
      const header = chain.store.header(number);
      assert.deepEqual([hash, epoch, timestampMs], [header.hash, header.epoch, header.timestampMs]);
    }
  });

  it('leaves a retired key no power over any block', async () => {
    const verify = (request, number) =>
      clientOf(trustRootAt(checkpoint), request).verifyBlock(number);
    const asEpoch0 = forged(16, (message) => message.fill(0, 33, 41));
    await assert.rejects(verify(asEpoch0, 13), invalid(/ended before the checkpoint/));
    const otherDigest = forged(2, (message) => message.fill(0, 57, 89));
    await assert.rejects(verify(otherDigest, 2), invalid(/randomness or the time/));
    const otherParent = editing('eth_getBlockByNumber', 3, (b) => ({
      ...b,
      parentHash: ZERO_HASH,
    }));
    await assert.rejects(verify(otherParent, 2), invalid(/not on the checkpoint's chain/));
    const otherEpoch = editing('dexon_getDelivery', 2, ({ seal }) => {
      return { seal: { ...seal, message: toHex(fromHex(seal.message).with(40, 7)) } };
    });
    await assert.rejects(verify(otherEpoch, 2), invalid(/not the message that was signed/));
  });

  it('refuses to walk back without end', async () => {
    const far = trustRootAt({ ...checkpoint, number: 10_000 });
    await assert.rejects(clientOf(far).verifyBlock(2), /more than 8192 blocks before/);
  });

  it('is said to be stale after the unbonding period, and not before', async () => {
    setClock(12 * 1001 + UNBONDING_MS);
    await clientOf(trustRootAt(checkpoint)).verifyBlock(16);
    assert.deepEqual(warnings, []);
    setClock(12 * 1001 + UNBONDING_MS + 1);
    await clientOf(trustRootAt(checkpoint)).verifyBlock(16);
    assert.match(
      warnings[0],
      /key of epoch 2 is 8 seconds old, .* older than the unbonding period/,
    );
  });

  it('is renewed by a client that keeps up, and never by keys that are stale already', async () => {
    const root = trustRootOf(JSON.parse(chain.genesisText));
    let saved = root;
    for (const number of [4, 10, 16]) {
      setClock((number + 3) * 1001);
      const client = clientOf(saved);
      await client.verifyBlock(number);
      saved = JSON.parse(JSON.stringify(client.trusted));
    }
    assert.deepEqual(warnings, []);
    await clientOf(saved).verifyBlock(1);
    assert.match(warnings[0], /key of epoch 0/);

    const late = clientOf(root);
    await late.verifyBlock(16);
    warnings = [];
    await clientOf(late.trusted).verifyBlock(16);
    assert.match(warnings[0], /key of epoch 3/);
  });
});
