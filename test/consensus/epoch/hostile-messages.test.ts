import assert from 'node:assert/strict';
import fc from 'fast-check';
import { recoverShare } from '../../../src/consensus/dkg/transcript.js';
import { applyDelivery } from '../../../src/consensus/epoch/ledger.js';
import { readMessage } from '../../../src/consensus/epoch/messages.js';
import { crsSetOf } from '../../../src/consensus/model/epoch.js';
import { GENESIS_HASH, LedgerNetwork } from '../../support/ledger-network.js';

/** Changes one place of a message's body, which its author then signs. */
function mutate(value, random: () => number) {
  if (typeof value === 'number') return random() % 6;
  if (value instanceof Uint8Array) {
    const place = random() % value.length;
    const choices = [
      value.with(place, value[place] ^ 1),
      value.with(0, value[0] ^ 0x20),
      new Uint8Array(value.length),
      new Uint8Array(value.length).with(0, 0xc0),
      new Uint8Array(value.length).fill(255),
    ];
    return choices[random() % choices.length];
  }
  if (Array.isArray(value)) {
    const place = random() % value.length;
    const choices = [[], [...value, value[place]], value.toReversed()];
    return choices[random() % 8] ?? value.with(place, mutate(value[place], random));
  }
  const fields = Object.keys(value).filter(
    (key) => key !== 'epoch' && typeof value[key] !== 'string',
  );
  if (fields.length === 0) return value;
  const field = fields[random() % fields.length];
  return { ...value, [field]: mutate(value[field], random) };
}

describe('epoch ledger under hostile messages', () => {
  it('is left as it was by damaged, foreign and untimely bytes, in every phase', async () => {
    const network = new LedgerNetwork(4);
    const earlier = [];
    while (network.ledger.epoch.number < 2) {
      const owed = network.owed();
      const samples = [...owed, ...earlier, Uint8Array.of(0x80, 0xc0)];
      const damaged = fc
        .tuple(fc.constantFrom(...samples), fc.nat(), fc.integer({ min: 1, max: 255 }))
        .chain(([raw, seed, flip]) => {
          const place = seed % raw.length;
          const longer = Uint8Array.of(...raw, flip);
          return fc.constantFrom(raw.with(place, raw[place] ^ flip), raw.slice(0, place), longer);
        });
      const noise = fc.uint8Array().map((bytes) => Uint8Array.of(0x80, ...bytes));
      const junk = fc.sample(fc.oneof(damaged, damaged, noise), { seed: 1, numRuns: 200 });
      const after = (messages) =>
        applyDelivery(network.ledger, network.inputFor(messages), network.registry);
      assert.deepEqual(await after([...junk, ...earlier]), await after([]));
      earlier.push(...owed);
      await network.step(owed);
    }
  });

  it('ends in a key that every honest member holds, whatever one member signs', async () => {
    const numbers = fc.infiniteStream(fc.noBias(fc.nat()));
    const property = fc.asyncProperty(fc.nat(3), numbers, async (cheat, stream) => {
      const random = () => stream.next().value;
      const network = new LedgerNetwork(4);
      const old = crsSetOf(network.ledger.epoch).publicKey;
      network.misbehaviours.set(cheat, (message) => {
        const link = network.nodes[0].identity.blsPublicKey;
        const body = {
          ...message,
          ...(message.complaints && { complaints: [{ dealer: 0, link }] }),
        };
        return random() % 4 === 0 ? message : mutate(body, random);
      });
      while (network.ledger.epoch.number === 0) {
        // The cheat's messages come first and in two versions.
        const isCheat = (raw) => readMessage(GENESIS_HASH, raw)?.node === network.address(cheat);
        await network.step([...network.owed().filter(isCheat), ...network.owed()]);
      }
      const committee = crsSetOf(network.ledger.epoch);
      assert.notDeepEqual(committee.publicKey, old);
      for (const keys of network.nodes.toSpliced(cheat, 1)) assert(recoverShare(committee, keys));
      assert(network.history.every(({ attempt }) => !attempt?.number));
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });
});
