import assert from 'node:assert/strict';
import { LINGER_BLOCKS } from '../../../src/consensus/host/vote-log.js';
import { hashOf, Stage } from '../stage.js';

const reopen = (stage: Stage) => new Stage({}, stage.stored).context.voteLog;
const slotAt = (height: number, epoch = 0) => ({ epoch, chain: 0, height });

describe('the vote log', () => {
  it('stores a decision with the next write', () => {
    const stage = new Stage();
    const { voteLog } = stage.context;
    const { block, proof } = stage.decide({}, (each) => stage.notarization(each));
    voteLog.keepDecided({ block, proof });
    assert.deepEqual(stage.stored, []);
    voteLog.keepRounds(slotAt(1), {});
    assert.deepEqual(reopen(stage).read(block).decided, { block, proof });
  });

  it('deletes only executed heights, eight blocks later, and stores the floor in the same write', () => {
    const stage = new Stage();
    const { voteLog } = stage.context;
    const keys = () => stage.stored.map(([key]) => key);
    for (const height of [0, 1]) voteLog.keepRounds(slotAt(height), {});
    for (let head = 1; head <= LINGER_BLOCKS; head++) {
      voteLog.noteExecuted({ epoch: 0, heights: [head] }, head);
    }
    assert.equal(voteLog.floor, 0);
    voteLog.noteExecuted({ epoch: 0, heights: [9] }, 9);
    voteLog.keepRounds(slotAt(0, 1), {});
    assert.deepEqual(keys(), ['0/0/1/rounds', 'floor', '1/0/0/rounds']);
    assert.equal(reopen(stage).floor, 1);
  });

  it('stores one proof against a node for each epoch at once, until it is too old', () => {
    const stage = new Stage();
    const { voteLog } = stage.context;
    const signed = (name) => stage.signatures().signed(stage.vote({}, 1, 'commit', hashOf(name)));
    const [a, b, c] = ['A', 'B', 'C'].map((name) => ({ first: signed('X'), second: signed(name) }));
    const { address } = stage.members[1];
    voteLog.keepEvidence(4, address, a);
    voteLog.keepEvidence(4, address, b);
    voteLog.keepEvidence(5, address, c);
    assert.deepEqual(reopen(stage).evidenceSince(4), [a, c]);

    assert.deepEqual(voteLog.evidenceSince(5), [c]);
    voteLog.keepRounds(slotAt(0), {});
    assert.deepEqual(reopen(stage).evidenceSince(0), [c]);
  });
});
