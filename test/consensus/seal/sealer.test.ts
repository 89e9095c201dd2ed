import assert from 'node:assert/strict';
import { ForkError } from '../../../src/consensus/model/fork-error.js';
import { startPosition } from '../../../src/consensus/model/position.js';
import { sealMessage } from '../../../src/consensus/model/seal.js';
import { Sealer } from '../../../src/consensus/seal/sealer.js';
import { hashOf, Stage } from '../stage.js';

function setUp({ hasSeat = true } = {}) {
  const stage = new Stage();
  const { context, lattice, epoch, ledger, members, genesisHash } = stage;
  const claims = { anchor: genesisHash, nextKey: undefined };
  const position = startPosition(epoch.config, ledger.startMs);
  const sealer = new Sealer(context, lattice, hasSeat && members[0], () => claims, 0, position);
  const shareOf = (member, { delivery }) => ({
    number: delivery.number,
    share: stage.share(member, sealMessage(genesisHash, delivery, claims)),
  });
  return { stage, sealer, members, shareOf };
}

describe('the sealer', () => {
  it('releases its share once it has ordered a delivery, and seals with one more', () => {
    const { stage, sealer, members, shareOf } = setUp();
    const expected = stage.sealed(stage.block());
    const offer = () => sealer.onShare(members[1].address, shareOf(1, expected));
    assert.deepEqual(sealer.step(true), { sealed: [], changed: false });
    assert.equal(offer(), 'early');

    stage.decide();
    assert.deepEqual(sealer.step(true), { sealed: [], changed: true });
    assert.deepEqual(sealer.step(true), { sealed: [], changed: false });
    assert.equal(stage.sent('sealShare').length, 1);
    assert.equal(offer(), 'accept');
    assert.deepEqual(sealer.step(true).sealed, [expected]);
    assert.equal(offer(), 'ignore');
    assert.equal(sealer.adopt(expected), 'ignore');
  });

  it('gives each member one try, and seals with the true shares among false ones', () => {
    const { stage, sealer, members, shareOf } = setUp();
    const expected = stage.sealed(stage.decide().block);
    const sealsAfter = (sender, signer) => {
      sealer.onShare(members[sender].address, shareOf(signer, expected));
      return sealer.step(true).sealed;
    };
    sealer.step(true);
    assert.deepEqual([sealsAfter(1, 2), sealsAfter(1, 1), sealsAfter(2, 1)], [[], [], []]);
    assert.deepEqual(sealsAfter(3, 3), [expected]);
  });

  it('rejects a share from outside the CRS set, and any share if it is outside itself', () => {
    const { stage, sealer, members, shareOf } = setUp();
    const share = shareOf(1, stage.sealed(stage.block()));
    assert.equal(sealer.onShare(hashOf('a stranger').slice(0, 42), share), 'reject');
    assert.equal(setUp({ hasSeat: false }).sealer.onShare(members[1].address, share), 'reject');
  });

  it('releases no share without a seat, while it may not sign, or for a seal that it has', () => {
    for (const [hasSeat, maySign] of [
      [false, true],
      [true, false],
    ]) {
      const { stage, sealer } = setUp({ hasSeat });
      stage.decide();
      sealer.step(maySign);
      assert.deepEqual(stage.sent('sealShare'), []);
    }
    const { stage, sealer } = setUp();
    stage.decide();
    sealer.adopt(stage.sealed(stage.decide().block));
    sealer.step(true);
    assert.deepEqual(
      stage.sent('sealShare').map(({ number }) => number),
      [1],
    );
  });

  it("takes a peer's seal once, and only if it is on that very delivery", () => {
    const { stage, sealer } = setUp();
    const { delivery, seal } = stage.sealed(stage.block());
    assert.equal(sealer.adopt({ delivery: { ...delivery, flushed: true }, seal }), 'reject');
    assert.equal(sealer.adopt({ delivery: { ...delivery, timestampsMs: [] }, seal }), 'reject');
    assert.equal(sealer.adopt({ delivery, seal: { ...seal, anchor: hashOf('other') } }), 'reject');
    assert.equal(sealer.adopt({ delivery, seal }), 'accept');
    assert.equal(sealer.adopt({ delivery, seal }), 'ignore');
    assert.deepEqual(sealer.step(true).sealed, [{ delivery, seal }]);
  });

  it('stops the node when the network has sealed another delivery than it ordered', () => {
    const { stage, sealer } = setUp();
    const rival = stage.sealed(stage.block({ timestampMs: 1 }));
    stage.decide();
    sealer.step(true);
    assert.equal(sealer.adopt(rival), 'accept');
    assert.throws(() => sealer.step(true), ForkError);
  });
});
