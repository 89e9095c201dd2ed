import assert from 'node:assert/strict';
import { quorum, maxFaulty } from '../../../src/consensus/model/quorum.js';
import { LAMBDA_MS, Seat, SKIP } from './table.js';

const TIMEOUT_MS = 2 * LAMBDA_MS;

describe('agreement rounds', () => {
  it('decides a healthy height with no timer running out', () => {
    const seat = new Seat()
      .leads('X')
      .hears('precommit', 1, 'X', 1, 2)
      .hears('commit', 1, 'X', 1, 2);
    assert.deepEqual(seat.said, ['precommit 1 X', 'commit 1 X']);
    assert.equal(seat.decided, 'X');
  });

  it('needs five of six, where the paper’s three would let two halves decide apart', () => {
    const seat = new Seat(0, 6).hears('commit', 1, 'X', 1, 2, 3, 4);
    assert.equal(seat.decided, undefined);
    assert.equal(seat.hears('commit', 1, 'X', 5).decided, 'X');
    for (let size = 1; size < 200; size++) {
      assert(2 * quorum(size) - size > maxFaulty(size), 'two quorums share an honest member');
      assert(quorum(size) <= size - maxFaulty(size), 'the honest members are a quorum');
    }
  });

  it('stays locked on ⊥ when a late proposal comes', () => {
    const seat = new Seat().wait(TIMEOUT_MS).hears('precommit', 1, '⊥', 1, 2).leads('X');
    seat.hears('commit', 1, '⊥', 1).hears('commit', 1, SKIP, 3);
    assert.deepEqual(seat.said, ['precommit 1 ⊥', 'commit 1 ⊥', 'precommit 2 ⊥']);
  });

  it('starts no timer until a quorum has been heard', () => {
    const seat = Object.assign(new Seat(), { heardQuorum: false }).wait(100 * TIMEOUT_MS);
    seat.heardQuorum = true;
    assert.deepEqual(seat.wait(TIMEOUT_MS - 1).said, []);
    assert.deepEqual(seat.wait(1).said, ['precommit 1 ⊥']);
  });

  it('lengthens its timeouts with the round, up to a cap', () => {
    for (const [round, factor] of [
      [5, 5],
      [7, 7],
      [49, 8],
    ]) {
      const seat = new Seat()
        .isShown('commit', round - 1, SKIP)
        .hears('precommit', round, 'X', round % 4);
      assert.equal(seat.wait(factor * TIMEOUT_MS - 1).last, `precommit ${round} X`);
      assert.equal(seat.wait(1).last, `commit ${round} SKIP`);
    }
  });

  it('after an early pre-commit, still gives those who wait out the timer time to vote', () => {
    const seat = new Seat().leads('X');
    assert.equal(seat.wait(2 * TIMEOUT_MS - 1).last, 'precommit 1 X');
    assert.equal(seat.wait(1).last, 'commit 1 SKIP');
  });

  it('does not wait for them when a quorum has already committed', () => {
    const seat = new Seat().hears('commit', 1, SKIP, 1, 2, 3);
    assert.deepEqual(seat.wait(TIMEOUT_MS).said.slice(0, 2), ['precommit 1 ⊥', 'commit 1 SKIP']);
  });

  it("counts only a notary's first vote, and none far from its own round", () => {
    const seat = new Seat().hears('commit', 1, SKIP, 1).hears('commit', 1, 'X', 1, 2, 3);
    assert.equal(seat.hears('commit', 6, 'X', 1, 2, 3).decided, undefined);
    assert.equal(seat.hears('commit', 5, 'X', 1, 2, 3).decided, 'X');
  });

  it('commits once in a round', () => {
    const seat = new Seat()
      .leads('X')
      .wait(2 * TIMEOUT_MS)
      .hears('precommit', 1, 'X', 1, 2);
    assert.deepEqual(seat.said, ['precommit 1 X', 'commit 1 SKIP']);
  });

  it('never commits in a round that it has left', () => {
    const seat = new Seat().leads('X').isShown('commit', 2, SKIP).hears('precommit', 1, 'X', 1, 2);
    assert.equal(seat.agreement.round, 3);
    assert.deepEqual(seat.said, ['precommit 1 X']);
  });

  it('commits before it leaves on mixed commits, so that one early SKIP spoils nothing', () => {
    const seat = new Seat().leads('X').hears('commit', 1, SKIP, 3).hears('commit', 1, 'X', 1, 2);
    assert.equal(seat.agreement.round, 1);
    assert.equal(seat.hears('precommit', 1, 'X', 1, 2).decided, 'X');
  });

  it('jumps to a later round on its pre-commit quorum', () => {
    assert.deepEqual(new Seat().isShown('precommit', 9, 'Y').said, ['precommit 9 Y', 'commit 9 Y']);
  });

  it('decides on the commits of a round that it has left', () => {
    const seat = new Seat().leads('X').hears('precommit', 1, 'X', 1, 2);
    seat.hears('commit', 1, SKIP, 3).hears('commit', 1, 'X', 1);
    assert.equal(seat.agreement.round, 2);
    assert.equal(seat.hears('commit', 1, 'X', 2).decided, 'X');
  });

  it('after a crash, repeats no vote and keeps its lock', () => {
    const seat = new Seat().leads('X').restart().leads('Y').hears('precommit', 1, 'X', 1, 2);
    seat
      .restart()
      .wait(10 * TIMEOUT_MS)
      .hears('commit', 1, SKIP, 1, 2);
    assert.deepEqual(seat.said, ['precommit 1 X', 'commit 1 X', 'precommit 2 X']);
  });

  describe('from round t+2', () => {
    /** It committed X in round 2, and is now in round 5, which notary 1 coordinates. */
    const bound = () => new Seat().isShown('precommit', 2, 'X').isShown('commit', 4, SKIP);

    it('as the coordinator, waits one timer for the locks and then pre-commits the latest', () => {
      const seat = new Seat(3).isShown('commit', 2, SKIP).wait(3 * TIMEOUT_MS - 1);
      assert.deepEqual(seat.isShown('precommit', 2, 'X').said, []);
      assert.deepEqual(seat.wait(1).said, ['precommit 3 X']);
    });

    it('follows the coordinator over a lock that it never committed', () => {
      const seat = new Seat().isShown('commit', 4, SKIP).isShown('precommit', 3, 'X');
      assert.equal(seat.hears('precommit', 5, 'Y', 1).last, 'precommit 5 Y');
    });

    it('leaves a block that it committed only for one with a quorum since', () => {
      const later = bound().isShown('precommit', 3, 'Y').isShown('precommit', 4, 'X');
      assert.equal(later.hears('precommit', 5, 'Y', 1).last, 'precommit 5 Y');

      for (const seat of [bound(), bound().restart(), bound().isShown('precommit', 1, 'Y')]) {
        seat.hears('precommit', 5, 'Y', 1).wait(10 * TIMEOUT_MS);
        assert.equal(seat.last, 'precommit 5 X');
      }
    });

    it('decides although a faulty notary keeps showing old quorums to one notary at a time', () => {
      const seats = [0, 1, 2].map((self) => new Seat(self).leads(self === 0 ? 'X' : 'Y'));
      const votesIn = (round) =>
        seats.map(({ said }) => said.find((s) => s.startsWith(`precommit ${round} `)));
      const exchange = () => {
        for (const from of seats) {
          for (const sent of from.outbox.splice(0)) {
            for (const { agreement } of seats) {
              if (sent.ballots) agreement.addCertificate(sent);
              else agreement.addVote(sent);
            }
          }
        }
      };
      for (let round = 1; round <= 4 && !seats[0].decided; round++) {
        // All honest traffic flows, until the three have committed SKIP and are about to move on.
        while (seats.some(({ said }) => !said.some((s) => s.startsWith(`commit ${round} `)))) {
          exchange();
          for (const seat of seats) seat.wait(10);
        }
        const values = votesIn(round).map((vote) => vote.at(-1));
        const majority = values.find((value, index) => values.indexOf(value) !== index);
        seats[values.indexOf(majority)].hears('precommit', round, majority, 3);
        exchange();
        for (const seat of seats) seat.leads('X');
      }
      assert.ok(seats[0].decided);
      assert.equal(new Set(seats.map(({ decided }) => decided)).size, 1);
    });
  });
});
