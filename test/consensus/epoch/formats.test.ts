import assert from 'node:assert/strict';
import { ledgerChanges, updateLedger } from '../../../src/consensus/epoch/ledger-parts.js';
import { accusation, readMessage } from '../../../src/consensus/epoch/messages.js';
import { MAX_COMMITTEE_SIZE, MAX_TRANSACTION_BYTES } from '../../../src/consensus/model/limits.js';
import { nodeKeysOf } from '../../../src/consensus/model/node-keys.js';
import { threshold } from '../../../src/consensus/model/quorum.js';
import { keccakHex } from '../../../src/crypto/hash.js';
import { DecodeError } from '../../../src/encoding/codec.js';
import { toHex } from '../../../src/encoding/hex.js';
import { doubleVote, GENESIS_HASH, LedgerNetwork } from '../../support/ledger-network.js';

/** Stored chains and running networks depend on these bytes. A change needs a new protocol version. */
const FROZEN = {
  1: {
    present: '0xd19eb0811f6fd5810a8f1aa355c0b0121da01e5b4e158f9e05e1d0f8136b799c',
    crsShare: '0xfa2f43acf003fd9069b53921a75e19b439fae5eb20da7117c20d2b5287c6c1b1',
    dealing: '0xb78d33e783d344cb529173949482bba2f372ddc44c708f8feac311bf94f0f91c',
    review: '0x928840c2448e2cdd3b0819bc1fea824955a9fd6d87a7801377e362f7fcee093d',
    ledgers: '0x6089bd3fe7b6c35d63e601547d3710ece808177f0139eb204d139ba32dabe86f',
  },
  2: {
    present: '0xc17ce7bde6dfe1e318e8ab1a1900fff4f53d5bcec4c7d0cacbed854f8f67f216',
    crsShare: '0xdaa63849f15af2badd553d95e669e58b5f5fff59f2982dd8d68f2cf4de4d26a1',
    dealing: '0x2ceedac47e93e9b35b635bc7aba382a5534b6de4bd40770e69ee9d93d270afe3',
    review: '0x12598fd72dfba2ab1edfc1f32ef6f6d94d5bf2f917f5be052cc7301ab9d506ce',
    ledgers: '0x18e20e0cd9578dea17bda88c2d579f991d2b4cd02c50f4100be44b79ab468dc7',
  },
};

for (const [version, frozen] of Object.entries(FROZEN)) {
  describe(`the epoch formats of version ${version}`, () => {
    let network;
    const firstOfType = new Map();

    before(async () => {
      network = new LedgerNetwork(5, 4, { protocolVersion: Number(version) });
      network.restart(Array(5).fill(2));
      const deliver = (messages) => {
        for (const raw of messages) {
          const { type } = readMessage(GENESIS_HASH, raw);
          if (!firstOfType.has(type)) firstOfType.set(type, keccakHex(raw));
        }
        return network.step(messages);
      };
      await deliver([accusation(doubleVote(network.nodes[3]))]);
      // Three at a time, so that the history holds half-finished phases.
      while (network.ledger.epoch.number === 0) await deliver(network.owed().slice(0, 3));
    });

    it('are frozen', () => {
      const { identity } = nodeKeysOf(new Uint8Array(32).fill(1));
      const parts = network.history.flatMap((ledger) => [...ledgerChanges(undefined, ledger)]);
      const found = {
        address: identity.address,
        blsPublicKey: toHex(identity.blsPublicKey),
        ...Object.fromEntries(firstOfType),
        ledgers: keccakHex(...parts.flatMap(([name, part]) => [Buffer.from(name), part])),
      };
      assert.deepEqual(found, {
        address: '0x822f0bc7c58a8436ed5346fd91f77fb507538ec1',
        blsPublicKey:
          '0xa19415e196f50410fe51f0eb964e61605ebe5bffc1b5383029c7a710e9b81684a28562ca62edd7b4b0016f1e35d9a801',
        evidence: '0x01c01fcb47273a642be1c517d805b6206e96661e21c81585800a5486ae44efc9',
        ...frozen,
      });
    });

    it('rebuild every ledger, whole or from its changes', () => {
      let copy;
      network.history.forEach((ledger, index) => {
        copy = updateLedger(copy, ledgerChanges(network.history[index - 1], ledger));
        assert.deepEqual(copy, ledger);
        assert.deepEqual(updateLedger(undefined, ledgerChanges(undefined, ledger)), ledger);
      });
    });

    it('notice a missing part', () => {
      for (const name of ['beacon', 'roster/1']) {
        const parts = ledgerChanges(undefined, network.history[2]);
        parts.delete(name);
        assert.throws(() => updateLedger(undefined, parts), DecodeError);
      }
    });
  });
}

describe('epoch formats', () => {
  it('change a few bytes in an idle block', async () => {
    const idle = new LedgerNetwork(4, 4, { epochMs: 60_000 });
    const before = await idle.until((ledger) => ledger.next);
    await idle.step([], [idle.address(1)]);
    const changes = ledgerChanges(before, idle.ledger);
    assert.deepEqual([...changes.keys()], ['timeMs', 'waitedMs', 'roster/1']);
    assert(Buffer.concat([...changes.values()]).length < 40);
    assert.equal(updateLedger(before, changes).epoch, before.epoch);
  });

  it("fit the largest committee's messages in a transaction", () => {
    const [point, size, dkg] = [new Uint8Array(48), MAX_COMMITTEE_SIZE, GENESIS_HASH];
    const dealing = {
      commitments: Array(threshold(size)).fill(point),
      oneTimeKey: point,
      proof: new Uint8Array(96),
      shares: Array(size).fill(new Uint8Array(32)),
    };
    const complaints = Array(size).fill({ dealer: size - 1, link: point });
    for (const type of ['dealing', 'review']) {
      const raw = new LedgerNetwork(1).sign(0, { type, dkg, dealing, complaints });
      assert(raw.length <= MAX_TRANSACTION_BYTES);
      assert.equal(readMessage(GENESIS_HASH, raw).type, type);
    }
  });
});
