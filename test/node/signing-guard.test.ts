import assert from 'node:assert/strict';
import { RunBook } from '../../src/node/peers/run-book.js';
import { Stage, START_MS } from './guarded-runs.js';

describe('the signing guard', () => {
  let stage: Stage;
  beforeEach(() => (stage = new Stage()));

  /** A validator that has signed for a while. */
  async function veteran() {
    const run = await stage.start({ isUnused: true });
    await stage.pass(20);
    assert(run.isSigning);
    return run;
  }

  it('lets a new key, a restarted node and a vote log of the first release sign at once', async () => {
    const released = await stage.start({ disk: new Map([['floor', Uint8Array.of(9)]]) });
    assert(released.isSigning);
    stage = new Stage();
    const first = await stage.start({ isUnused: true });
    assert(first.isSigning);
    await stage.pass(12);
    first.stop();
    assert((await stage.start({ disk: first.disk, skewMs: -3_600_000 })).isSigning);
  });

  it('lets a key without a vote log sign at once before block 1, or without a seat', async () => {
    stage.head = 0;
    assert((await stage.start()).isSigning);
    stage = new Stage();
    stage.members = ['a', 'b', 'c'];
    assert((await stage.start()).isSigning);
  });

  it('does not take an old epoch without a seat for the present', async () => {
    stage.members = ['a', 'b', 'c'];
    const run = await stage.start({ head: 1, isSyncing: true });
    await stage.pass(60);
    assert.equal(run.guard.hold, 'voteLogMissing');
  });

  it('waits for most of the committee, and until it has caught up with them', async () => {
    const run = await stage.start({
      isUnused: true,
      peers: stage.peers.slice(0, 1),
      isSyncing: true,
    });
    await stage.pass(5);
    assert.equal(run.guard.hold, 'peers');
    run.peers = stage.peers.slice(0, 2);
    await stage.pass(5);
    assert.equal(run.guard.hold, 'peers');
    run.isSyncing = false;
    await stage.pass(1);
    assert(run.isSigning);
  });

  it('waits for the genesis time, unless the chain has begun without it', async () => {
    Object.assign(stage, { head: 0, isHalted: true });
    const run = await stage.start({ isUnused: true, genesisTimeMs: START_MS + 10_000 });
    await stage.pass(9);
    assert.equal(run.guard.hold, 'genesis');
    await stage.pass(1);
    assert(run.isSigning);
    stage = new Stage();
    assert((await stage.start({ isUnused: true, genesisTimeMs: START_MS + 10_000 })).isSigning);
  });

  it('holds a copy of the key while the original signs, and lets it take over after', async () => {
    const original = await veteran();
    for (const copy of [{}, { disk: new Map(original.disk) }, { isUnused: true }]) {
      await stage.pass(5);
      const run = await stage.start(copy);
      await stage.pass(60);
      assert.deepEqual([original.isSigning, run.guard.hold], [true, 'keyInUse']);
      run.stop();
    }
    const standby = await stage.start();
    await stage.pass(30);
    original.stop();
    await stage.pass(9);
    assert(!standby.isSigning);
    await stage.pass(17);
    assert(standby.isSigning);
    assert.equal((await stage.start({ disk: original.disk })).guard.hold, 'keyInUse');
    await stage.pass(60);
    assert(standby.isSigning);
  });

  it('stops a node that is cut off before a copy can take over, and lets it back if none has', async () => {
    const original = await veteran();
    original.peers = stage.peers.slice(0, 1);
    await stage.pass(20);
    assert.equal(original.guard.hold, 'peers');
    original.peers = stage.peers;
    original.greetAll();
    assert(original.isSigning);

    const standby = await stage.start();
    await stage.pass(30);
    original.peers = [];
    await stage.pass(40);
    assert(standby.isSigning);
    original.peers = stage.peers;
    await stage.pass(20);
    assert.equal(original.guard.hold, 'keyInUse');
  });

  it('lets only one sign of two that start at once, whichever peers they reach', async () => {
    const [a, b, c] = stage.peers;
    const runs = await Promise.all([
      stage.start({ isUnused: true, peers: [a, b] }),
      stage.start({ isUnused: true, peers: [c, b] }),
    ]);
    await stage.pass(120);
    assert.equal(runs.filter(({ isSigning }) => isSigning).length, 1);
  });

  it('stops a node that learns of another that signs', async () => {
    const original = await veteran();
    for (const peer of stage.peers) peer.isReleased = true;
    const copy = await stage.start({ disk: new Map(original.disk) });
    assert(copy.isSigning);
    for (const peer of stage.peers) peer.isReleased = false;
    await stage.pass(10, { mayOverlap: true });
    await stage.pass(120);
    assert.equal([original, copy].filter(({ isSigning }) => isSigning).length, 1);
  });

  it('holds a lost or restored vote log, across restarts, until every chain has moved', async () => {
    for (const [isLost, hold] of [
      [true, 'voteLogMissing'],
      [false, 'voteLogStale'],
    ]) {
      stage = new Stage();
      const original = await veteran();
      const disk = new Map(isLost ? [] : original.disk);
      await stage.pass(10);
      original.stop();
      stage.isHalted = true;
      await stage.pass(20);
      const first = await stage.start({ disk });
      await stage.pass(60);
      assert.equal(first.guard.hold, hold);
      first.stop();

      const second = await stage.start({ disk });
      Object.assign(stage, { isHalted: false, edit: (blocks) => blocks.slice(1) });
      await stage.pass(60);
      assert(!second.isSigning);
      stage.edit = (blocks) => blocks;
      await stage.pass(1);
      assert(second.isSigning);
    }
  });

  it('does not take old blocks for new ones because its own clock is slow', async () => {
    stage.edit = (blocks) => blocks.map((block) => ({ ...block, timestampMs: START_MS - 60_000 }));
    const run = await stage.start({ skewMs: -3_600_000 });
    await stage.pass(60);
    assert(!run.isSigning);
  });

  it('sees its key at work in the chain, where peers of the first release cannot tell it', async () => {
    for (const peer of stage.peers) peer.isReleased = true;
    stage.edit = (blocks) => blocks.map((block) => ({ ...block, proposer: stage.self }));
    const run = await stage.start();
    await stage.pass(60);
    assert.equal(run.guard.hold, 'keyInUse');
    stage.edit = (blocks) => blocks;
    await stage.pass(21);
    assert(run.isSigning);
  });

  it('signs on a halted chain only at the block that the operator names', async () => {
    stage.isHalted = true;
    const wrong = await stage.start({ signAtBlock: stage.head - 1 });
    const right = await stage.start({ signAtBlock: stage.head });
    await stage.pass(21);
    assert.deepEqual([wrong.isSigning, right.isSigning], [false, true]);
  });

  it('goes on by itself on a devnet that can make no block without it', async () => {
    Object.assign(stage, { isHalted: true, members: [stage.self] });
    const run = await stage.start({ peers: [] });
    await stage.pass(21);
    assert(run.isSigning);
  });

  it('is not kept waiting by one peer that replays the reports of a lost vote log', async () => {
    const lost = await veteran();
    const reports = [];
    while (reports.length < 40) {
      await stage.pass(5);
      reports.push(lost.runLog.report);
    }
    lost.stop();
    await stage.pass(61);
    for (const peer of stage.peers) peer.book = new RunBook();
    const run = await stage.start();
    for (const [index, report] of reports.entries()) {
      run.guard.onAnswer('a', run.runLog.report, [report]);
      await stage.pass(10);
      assert.equal(run.isSigning, index >= 1);
    }
  });

  it('holds a copy of the key while the original signs with a slow clock', async () => {
    const [a, b, c] = stage.peers;
    const original = await stage.start({ isUnused: true, skewMs: -3_600_000, peers: [a, b] });
    await stage.pass(20);
    const copy = await stage.start({ peers: [b, c] });
    await stage.pass(120);
    assert.deepEqual([original.isSigning, copy.isSigning], [true, false]);
  });

  it("raises its mark by at most a day for its peers' clocks", async () => {
    const day = 86_400_000;
    const run = await stage.start({ isUnused: true, skewMs: -10 * day });
    assert.equal(run.runLog.report.markMs, START_MS - 9 * day);
  });

  it('waits again when a run with a slow clock claims the key', async () => {
    const waiting = await stage.start();
    await stage.pass(14);
    await stage.start({ isUnused: true, skewMs: -3_600_000, peers: stage.peers.slice(0, 1) });
    await stage.pass(15);
    assert(!waiting.isSigning);
  });

  it('does not let one peer at block 0 clear a lost vote log whose seat came later', async () => {
    const [seated, head] = [stage.members, stage.head];
    Object.assign(stage, { members: ['a', 'b', 'c'], head: 0, isHalted: true });
    const run = await stage.start({ peers: stage.peers.slice(0, 1), ageMs: 3_600_000 });
    await stage.pass(1);
    Object.assign(stage, { members: seated, head });
    Object.assign(run, { peers: stage.peers, head });
    await stage.pass(60);
    assert.equal(run.guard.hold, 'voteLogMissing');
  });

  it('is not silenced by a forged report, or by a true one of its own past', async () => {
    const before = await veteran();
    before.stop();
    const run = await stage.start({ disk: before.disk });
    const past = before.runLog.report;
    run.guard.onAnswer('a', run.runLog.report, [past, { ...past, markMs: past.markMs + 60_000 }]);
    assert(run.isSigning && !run.guard.hasRival);
  });
});
