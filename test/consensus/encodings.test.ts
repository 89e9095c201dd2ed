/** Released nodes speak and store these bytes. A change here needs a new protocol or format version. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Outbox } from '../../src/consensus/host/outbox.js';
import { VoteLog } from '../../src/consensus/host/vote-log.js';
import { createBlock } from '../../src/consensus/model/block.js';
import { proposalValue } from '../../src/consensus/model/proposal.js';
import { sealMessage } from '../../src/consensus/model/seal.js';
import { KIND, statementBytes } from '../../src/consensus/model/statement.js';
import { fromHex, toHex } from '../../src/encoding/hex.js';
import { messagesIn, payloadOf } from '../support/payloads.js';

const frozen = JSON.parse(readFileSync(new URL('encodings.json', import.meta.url), 'utf8'));

const bytes = (length, filler) => new Uint8Array(length).fill(filler);
const hash = (filler) => toHex(bytes(32, filler));
const slot = { epoch: 1, chain: 2, height: 300 };
const block = createBlock({
  ...slot,
  parent: hash(1),
  parentNotarization: bytes(96, 2),
  proposer: toHex(bytes(20, 3)),
  timestampMs: 1_800_000_000_000,
  acks: [{ chain: 0, height: 299, hash: hash(4) }],
  transactions: [hash(5), hash(6)],
  last: true,
});
const proposal = { proposer: 3, offer: { block, ticket: bytes(96, 7) }, signature: bytes(65, 8) };
const ballot = { voter: 1, value: hash(9), signature: bytes(65, 10) };
const vote = { phase: 'precommit', round: 4, ...ballot };
const certificate = { phase: 'commit', round: 5, ballots: [ballot] };
const delivery = { number: 77, epoch: 1, blocks: [block], timestampsMs: [1234], flushed: true };
const seal = { anchor: hash(11), nextKey: bytes(48, 12), signature: bytes(96, 13) };
const bodies = [bytes(3, 14)];

const MESSAGES = [
  { type: 'proposal', slot, proposal },
  { type: 'vote', slot, vote },
  { type: 'certificate', slot, certificate },
  { type: 'wantProposal', slot, block: hash(15) },
  { type: 'notarizationShare', slot, share: bytes(96, 16) },
  { type: 'decided', block, proof: { type: 'notarization', signature: bytes(96, 17) } },
  { type: 'sealShare', epoch: 1, number: 77, share: bytes(96, 18) },
  { type: 'sealed', sealed: { delivery, seal } },
  { type: 'wantBodies', block: hash(19), transactions: [hash(20)] },
  { type: 'bodies', block: hash(21), bodies },
  { type: 'status', head: 76, needs: { epoch: 1, heights: [0, 300] } },
  { type: 'transactions', serial: 6, bodies },
  { type: 'wantDeliveries', from: 77 },
  { type: 'deliveries', deliveries: bodies },
];

function signed() {
  const statementOf = (kind) =>
    statementBytes(hash(22), { kind, ...slot, round: 4, value: hash(23) });
  return {
    ...Object.fromEntries(Object.keys(KIND).map((kind) => [kind, toHex(statementOf(kind))])),
    sealMessage: toHex(sealMessage(hash(22), delivery, seal)),
    blockHash: block.hash,
    proposalValue: proposalValue(proposal.offer),
  };
}

function voteLog() {
  const outbox = new Outbox();
  const voteLog = new VoteLog([['0/0/0/rounds', bytes(1, 0)]], outbox);
  for (let head = 70; head < 80; head++) voteLog.noteExecuted({ epoch: 1, heights: [] }, head);
  voteLog.keepDecided({ block, proof: { type: 'commits', certificate } });
  voteLog.keepProposal(slot, proposal);
  voteLog.keepHeld(slot, block.hash, { proposal, bodies });
  voteLog.keepRounds(slot, { precommit: vote, exit: certificate });
  return Object.fromEntries(
    outbox.effects.writes.map(({ key, value }) => [key, value ? toHex(value) : null]),
  );
}

describe('frozen consensus encodings', () => {
  for (const message of MESSAGES) {
    it(`keeps the ${message.type} message`, () => {
      assert.equal(toHex(payloadOf([message])), frozen.wire[message.type]);
      assert.deepEqual(messagesIn(fromHex(frozen.wire[message.type])), [message]);
    });
  }

  it('keeps what is signed', () => assert.deepEqual(signed(), frozen.signed));
  it('keeps the vote log', () => assert.deepEqual(voteLog(), frozen.voteLog));
});
