import assert from 'node:assert/strict';
import { ledgerChanges } from '../../../src/consensus/epoch/ledger-parts.js';
import { accusation } from '../../../src/consensus/epoch/messages.js';
import { keccak256, keccakHex } from '../../../src/crypto/hash.js';
import { doubleVote, LedgerNetwork } from '../../support/ledger-network.js';

/** Two epochs of version 1, in which the seed picks who is unheard when and who signs twice. */
async function troubledHistory(seed: number): Promise<string> {
  const draw = (...what) => keccak256(Buffer.from(`${seed} ${what}`))[0] / 256;
  const size = 4 + Math.floor(4 * draw('size'));
  const seats = draw('seats') < 0.5 ? 4 : 16;
  const network = new LedgerNetwork(size, 4, {
    chains: 1,
    notarySetSize: seats,
    crsSetSize: seats,
  });
  network.stepMs = 60_000;
  for (let node = 0; node < size; node++) {
    network.misbehaviours.set(node, (message, { attempt }) => {
      const odds = { present: 0.15, crsShare: 0, dealing: 0.2, review: 0.35 }[message.type];
      return draw(node, message.epoch, message.type, attempt?.number) < odds ? undefined : message;
    });
  }
  while (network.ledger.epoch.number < 2) {
    const { length } = network.history;
    const fault = doubleVote(network.nodes[length % size], { epoch: network.ledger.epoch.number });
    await network.step([...network.owed(), ...(draw(length) < 0.03 ? [accusation(fault)] : [])]);
  }
  const { history } = network;
  const parts = history.flatMap((ledger, index) => [...ledgerChanges(history[index - 1], ledger)]);
  return keccakHex(...parts.flatMap(([name, part]) => [Buffer.from(name), part]));
}

/** As the first release computed them. Between them, they pass over, retry, convict and carry on. */
const RELEASED = {
  1: '0x353376fe4f7294ffd839cd2586bbae1011df39e39d0559ac9fd996293cd49f8a',
  10: '0x0e377d662aec5389d6aede4473eccde7e3b7282f2eeb97321b15b5947ffb22c1',
  18: '0x15c4abd2481e5fb70b925ccb4acd86ae6db1fb97c86fd9bba6253bbdcf20ef81',
  28: '0x262c4ef499252cdee976f368405316ece7b067efc7fab43b5707cfe4ff32bec9',
};

describe("version 1's election", () => {
  for (const [seed, hash] of Object.entries(RELEASED)) {
    it(`gives the released bytes through the troubles of seed ${seed}`, async () => {
      assert.equal(await troubledHistory(Number(seed)), hash);
    });
  }
});
