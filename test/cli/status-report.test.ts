import assert from 'node:assert/strict';
import { formatReport, reportOf } from '../../src/cli/actions/status-report.js';
import { healthyStatus, validatorsWith } from '../support/node-status.js';

const DXN = 10n ** 18n;
const STAKED = {
  status: 'active',
  stake: 1500n * DXN,
  minStake: 1000n * DXN,
  sinceEpoch: 0n,
  standing: { isActive: true },
};
const OFF_DUTY = { inCrsSet: false, notaryOf: [] };

const report = (status = {}, deposit = {}) =>
  reportOf(healthyStatus(status), { ...STAKED, ...deposit });

describe('dexon status', () => {
  it('describes a validator at work', () => {
    assert.deepEqual(formatReport(report()).split('\n').slice(2), [
      'Peers        3',
      'Synced       yes, at block 90',
      'Epoch        7, 25% through',
      'Protocol     version 2; this node runs up to 2',
      'Validators   4 run up to version 2',
      'Staked       yes, 1500 DXN',
      'Elected      yes, in the CRS set and notary of 2 of 4 chains',
      'Pool         5 pending, 1 queued',
    ]);
  });

  it('says what comes next on the way from a new node to a notary', () => {
    const outside = { ...OFF_DUTY, inNodeSet: false };
    const unknown = { status: 'unknown', stake: 0n };
    const steps = [
      [report({ ...outside, peers: 0 }, unknown), /^the network \(no peers\)$/],
      [report({ ...outside, synced: false, bestKnownNumber: 99 }, unknown), /block 90 of 99/],
      [report(outside, unknown), /^a stake: "dexon stake" with 1000 DXN or more/],
      [
        report(outside, { standing: { isActive: false, text: 'waiting' } }),
        /^a seat: it is waiting$/,
      ],
      [report(outside, { sinceEpoch: 8n }), /^epoch 9, the first for which it can be elected$/],
      [report({ ...outside, electedNext: true }), /^epoch 8, for which it is elected$/],
      [report(OFF_DUTY), /^its turn/],
    ];
    for (const [{ waitingFor, elected }, expected] of steps) {
      assert.match(waitingFor, expected);
      assert(!elected);
    }
  });

  it('shows the version that is coming, and who lacks it', () => {
    const coming = { version: 2, epoch: 9 };
    const protocol = { version: 1, coming, highest: 2, validators: validatorsWith(2, 1, null, 2) };
    const lines = formatReport(report({ protocol })).split('\n');
    const behind = `0x${'2'.repeat(40)}`;
    assert.deepEqual(
      lines.filter((line) => /^(Protocol|Validators|Warning)/.test(line)),
      [
        'Protocol     version 1; version 2 is approved, for epoch 9 at the earliest; this node runs up to 2',
        `Validators   2 run up to version 2; 1 runs up to version 1 (${behind}); 1 not heard from`,
        `Warning      these validators do not run protocol version 2: ${behind}`,
      ],
    );
  });

  it('says why a node signs nothing', () => {
    const text = formatReport(report({ signing: { hold: 'keyInUse', hasRival: true } }));
    assert.match(text, /^Signing {6}no: another process is using this node's key/m);
  });

  it('asks no stake of a node that has unstaked and still has a seat', () => {
    const left = { status: 'left', stake: 0n };
    assert.match(report({}, left).waitingFor, /^the end of its duties/);
    assert.match(report({ ...OFF_DUTY, electedNext: true }, left).waitingFor, /^the end of its/);
    assert.match(report(OFF_DUTY, left).waitingFor, /^a stake/);
  });

  it('calls a node staked although the minimum has risen above its stake', () => {
    assert(report({}, { minStake: 2000n * DXN }).staked);
  });

  it('does not call a node staked that is jailed or slashed', () => {
    const cases = [
      [{ status: 'jailed' }, /dexon unjail/],
      [{ status: 'slashed', stake: 0n }, /signed twice/],
    ];
    for (const [deposit, expected] of cases) {
      assert(!report({}, deposit).staked);
      assert.match(report({}, deposit).waitingFor, expected);
    }
  });
});
