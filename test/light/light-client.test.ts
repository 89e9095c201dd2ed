import assert from 'node:assert/strict';
import { runInNewContext } from 'node:vm';
import { blsSign, blsVerify } from '../../src/crypto/bls.js';
import { keccakHex } from '../../src/crypto/hash.js';
import { fromHex, toHex, ZERO_HASH } from '../../src/encoding/hex.js';
import { DEVNET_BALANCE, devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { headerHash } from '../../src/light/header.js';
import { httpRequest, LightClient, trustRootOf } from '../../src/light/index.js';
import { GOVERNANCE_ADDRESS } from '../../src/system/addresses.js';
import { testNodes } from '../support/node-keys.js';
import { startSealedChain } from './sealed-chain.js';

const invalid = (message) => ({ name: 'InvalidProofError', message });
const flip = (hex, byte) => toHex(fromHex(hex).map((each, i) => (i === byte ? each ^ 1 : each)));

describe('light client', () => {
  let chain, root, honest;
  const clientOf = (request, from = root) =>
    new LightClient(from, request, { verifySignature: blsVerify, onStaleTrust() {} });

  /** A node that lies once: `edit` changes its answer to this method and first parameter. */
  function lying(method, subject, edit, request = honest) {
    return async (called, params) => {
      const answer = await request(called, params);
      const isTarget = called === method && BigInt(params[0]) === BigInt(subject);
      return isTarget ? edit(answer) : answer;
    };
  }
  const withSeal = (number, edit, request?) =>
    lying('dexon_getDelivery', number, (d) => ({ seal: { ...d.seal, ...edit(d.seal) } }), request);
  const resealed = (number, edit, sign, request?) =>
    withSeal(
      number,
      (seal) => {
        const message = edit(Buffer.from(fromHex(seal.message)));
        return { message: toHex(message), signature: toHex(sign(message)) };
      },
      request,
    );

  before(async () => {
    chain = await startSealedChain(16);
    root = trustRootOf(JSON.parse(chain.genesisText));
    const [request, answers] = [httpRequest(chain.url), {}];
    honest = (method, params) => (answers[`${method} ${params}`] ??= request(method, params));
  });
  after(() => chain.close());

  it('verifies every block, across three hand-overs', async () => {
    for (let number = 0; number <= 13; number++) {
      const { hash, epoch, timestampMs, mixHash, stateRoot, transactionsRoot, receiptsRoot } =
        chain.store.header(number);
      assert.deepEqual(await clientOf(honest).verifyBlock(number), {
        ...{ number, hash, epoch, timestampMs, randomness: mixHash },
        ...{ stateRoot, transactionsRoot, receiptsRoot },
      });
    }
    assert.equal(chain.store.header(16).epoch, 3);
  });

  it('fetches one seal an epoch, and none again from a saved root', async () => {
    const seals = [];
    const counting = (method, params) => {
      if (method === 'dexon_getDelivery') seals.push(Number(params[0]));
      return honest(method, params);
    };
    const first = clientOf(counting);
    await first.verifyBlock(12);
    await clientOf(counting, JSON.parse(JSON.stringify(first.trusted))).verifyBlock(11);
    assert.deepEqual(seals, [15, 5, 10, 12, 14, 11]);
    assert.equal(first.trusted.genesisHash, chain.store.genesisHash);
  });

  it('says that the newest blocks cannot be proven yet', async () => {
    for (const number of [14, 99]) {
      await assert.rejects(clientOf(honest).verifyBlock(number), { name: 'UnavailableError' });
    }
  });

  it('refuses a change to any header field, with the old hash or a matching new one', async () => {
    const block = await honest('eth_getBlockByNumber', ['0x7', false]);
    const outsideHeader = ['hash', 'size', 'totalDifficulty'];
    const fields = Object.keys(block).filter(
      (name) => typeof block[name] === 'string' && !outsideHeader.includes(name),
    );
    assert.equal(fields.length, 21);
    for (const name of [...fields, 'hash']) {
      const value = block[name].replace(/.$/, (digit) => (digit === '1' ? '2' : '1'));
      const changed = { ...block, [name]: value };
      const rehashed = name === 'hash' ? [] : [{ ...changed, hash: headerHash(changed) }];
      for (const answer of [changed, ...rehashed]) {
        const client = clientOf(lying('eth_getBlockByNumber', 7, () => answer));
        await assert.rejects(client.verifyBlock(7), invalid(/not the one that was sealed/), name);
      }
    }
  });

  it("refuses a change to any part of a block's seal, its anchor's or a hand-over's", async () => {
    // One byte in each of: genesis hash, kind, epoch, chain, number, digest, time and anchor.
    const places = [0, 32, 40, 44, 52, 60, 96, 100];
    for (const number of [8, 11, 5]) {
      const edits = [
        ...[...places, ...(number === 5 ? [150] : [])].map((byte) => (seal) => ({
          message: flip(seal.message, byte),
        })),
        (seal) => ({ message: seal.message + '00'.repeat(48) }),
        (seal) => ({ message: seal.message.slice(0, -96) }),
        (seal) => ({ signature: flip(seal.signature, 50) }),
        () => ({ signature: 7 }),
      ];
      for (const edit of edits) {
        await assert.rejects(clientOf(withSeal(number, edit)).verifyBlock(8), invalid(/./));
      }
    }
  });

  it("refuses another block's seal, and a hand-over at the wrong block", async () => {
    const other = await honest('dexon_getDelivery', ['0x6']);
    const swapped = clientOf(lying('dexon_getDelivery', 7, () => other));
    await assert.rejects(swapped.verifyBlock(7), invalid(/block 6's seal for block 7/));
    for (const lastBlock of ['0x4', '0xa']) {
      const client = clientOf(lying('dexon_getEpoch', 0, () => ({ lastBlock })));
      await assert.rejects(client.verifyBlock(7), invalid(/not the last of epoch 0/));
    }
  });

  it("refuses a seal under the node's own key, whatever key it announces", async () => {
    const [{ blsSecretKey, identity }] = testNodes(1);
    const key = toHex(identity.blsPublicKey);
    let request = resealed(
      10,
      (message) => message,
      (message) => blsSign(blsSecretKey, message),
    );
    request = withSeal(10, () => ({ publicKey: key }), request);
    request = lying('dexon_getEpoch', 1, (epoch) => ({ ...epoch, groupPublicKey: key }), request);
    await assert.rejects(clientOf(request).verifyBlock(7), invalid(/not signed by the key/));
  });

  it('refuses a retired key for a later block', async () => {
    const asEpoch0 = (message) => message.fill(0, 33, 41);
    const client = clientOf(resealed(7, asEpoch0, chain.signers[0]));
    await assert.rejects(client.verifyBlock(7), invalid(/block 7 is not of epoch 0/));
  });

  it("refuses other statements of the right key, and a second seal that is not the header's", async () => {
    const asNotarization = resealed(7, (message) => message.fill(5, 32, 33), chain.signers[1]);
    await assert.rejects(clientOf(asNotarization).verifyBlock(7), invalid(/no seal message/));
    const second = resealed(7, (message) => message.fill(0, 57, 89), chain.signers[1]);
    await assert.rejects(clientOf(second).verifyBlock(7), invalid(/randomness or the time/));
  });

  it('takes the genesis key in any spelling that a node takes', () => {
    const respelled = chain.genesisText.replace(/0x(\w+)/g, (_, digits) => digits.toUpperCase());
    assert.deepEqual(trustRootOf(JSON.parse(respelled)), root);
  });

  it('refuses another network', async () => {
    const client = clientOf(honest, { ...root, genesisHash: ZERO_HASH });
    await assert.rejects(client.verifyBlock(1), invalid(/another network/));
    assert.throws(() => trustRootOf({ committees: [] }), /not a genesis file/);
  });

  it('proves an account, its storage, and that others are absent', async () => {
    const client = clientOf(honest);
    const block = await client.verifyBlock(12);
    const funded = await client.verifyAccount(block, devnetAccounts()[19].address, [0n]);
    assert.deepEqual([funded.balance, funded.storage], [DEVNET_BALANCE, [0n]]);
    // Slot 1 holds the number of chains.
    const governance = await client.verifyAccount(block, GOVERNANCE_ADDRESS, [1n, 2n ** 200n]);
    assert.deepEqual(governance.storage, [4n, 0n]);
    const nobody = await client.verifyAccount(block, `0x${'12'.repeat(20)}`);
    assert.deepEqual([nobody.balance, nobody.codeHash], [0n, keccakHex()]);
  });

  it('refuses a change to any part of an account proof', async () => {
    const block = await clientOf(honest).verifyBlock(12);
    const other = await honest('eth_getProof', [devnetAccounts()[0].address, [ZERO_HASH], '0xc']);
    const slot = (edit) => (answer) => ({ storageProof: [edit(answer.storageProof[0])] });
    const edits = [
      () => ({ balance: '0x1' }),
      () => ({ nonce: '0x9' }),
      () => other,
      () => ({ accountProof: 'none' }),
      ({ accountProof }) => ({ accountProof: accountProof.slice(0, -1) }),
      ({ accountProof }) => ({ accountProof: accountProof.map((node) => flip(node, 9)) }),
      () => ({ storageProof: [] }),
      slot((entry) => ({ ...entry, value: '0x5' })),
      slot((entry) => ({ value: '0x0', proof: entry.proof.slice(0, -1) })),
      slot(() => ({ value: '0x0', proof: [] })),
    ];
    for (const edit of edits) {
      const request = lying('eth_getProof', GOVERNANCE_ADDRESS, (a) => ({ ...a, ...edit(a) }));
      const verified = clientOf(request).verifyAccount(block, GOVERNANCE_ADDRESS, [1n]);
      await assert.rejects(verified, invalid(/./));
    }
  });

  it('runs as a bundle with no Node global and no WebAssembly', async () => {
    const { build } = await import('vite');
    const lib = { entry: 'src/light/index.ts', formats: ['iife'], name: 'light' };
    const options = { lib, write: false, minify: false };
    const [{ output }] = await build({ configFile: false, logLevel: 'silent', build: options });
    const page = { TextEncoder, console: undefined, WebAssembly: undefined, request: honest, root };
    const script = `${output[0].code}; new light.LightClient(root, request).verifyBlock(4)`;
    assert.equal((await runInNewContext(script, page)).hash, chain.store.header(4).hash);
  });
});
