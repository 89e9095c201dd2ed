import assert from 'node:assert/strict';
import { formatDuration } from '../../src/node/monitoring/format-duration.js';
import { readProtocol } from '../../src/node/monitoring/read-protocol.js';
import { whyNotReady } from '../../src/node/monitoring/status.js';
import { REPEAT_WARNING_MS, WarningLog } from '../../src/node/monitoring/warning-log.js';
import { warningsOf } from '../../src/node/monitoring/warnings.js';
import { clockOffsetMs } from '../../src/node/peers/clock-offset.js';
import { healthyStatus, NOW_MS, validatorsWith } from '../support/node-status.js';

const warnings = (changes) => [...warningsOf(healthyStatus(changes))].map(({ text }) => text);
const protocolWith = (changes) => ({ ...healthyStatus().protocol, ...changes });

describe('a node’s warnings', () => {
  it('are none while all is well', () => assert.deepEqual(warnings({}), []));

  it('tell of an approved version that it lacks, and name the others that lack it', () => {
    const validators = validatorsWith(2, 3, 2, null);
    const protocol = protocolWith({ coming: { version: 3, epoch: 9 }, validators });
    const [own, others, ...rest] = warnings({ protocol });
    assert.match(own, /^protocol version 3 is approved.* upgrade dexon before epoch 9/);
    assert.equal(others, `these validators do not run protocol version 3: 0x${'3'.repeat(40)}`);
    assert.deepEqual(rest, []);
  });

  it('tell of version 1, except on a devnet', () => {
    const protocol = protocolWith({ version: 1 });
    assert.match(warnings({ protocol, development: false })[0], /delays messages.* for version 2$/);
    assert.deepEqual(warnings({ protocol }), []);
    assert.deepEqual(warnings({ development: false }), []);
  });

  it('name the clock that is wrong, which also makes the node not ready', () => {
    const cases = [
      [{ nowMs: NOW_MS - 60_000, offsetMs: -60_000 }, /^this machine's clock is 60 s behind its/],
      [{ nowMs: NOW_MS + 90_000, offsetMs: 90_000 }, /^this machine's clock is 90 s ahead of its/],
      [{ nowMs: NOW_MS - 28_800_000, offsetMs: null }, /^the chain's time is 8 h ahead of this/],
    ];
    for (const [clock, expected] of cases) {
      assert.match(warnings({ clock })[0], expected);
      assert.match(whyNotReady(healthyStatus({ clock })), expected);
    }
    assert.deepEqual(warnings({ clock: { nowMs: NOW_MS - 2000, offsetMs: -2000 } }), []);
  });

  it('are logged at once, and then every ten minutes', () => {
    const lines = [];
    const log = new WarningLog({ warn: (text) => lines.push(text) });
    const status = healthyStatus({ signing: { hold: null, hasRival: true } });
    for (const ms of [0, 1000, REPEAT_WARNING_MS - 1, REPEAT_WARNING_MS]) {
      log.review(status, { steadyMs: ms, wallMs: NOW_MS + ms });
    }
    assert.equal(lines.length, 2);
  });

  it('give durations in round figures', () => {
    assert.deepEqual([119_000, 125_000, 3_599_900, 28_790_000, 176_400_000].map(formatDuration), [
      '119 s',
      '2 min 5 s',
      '1 h',
      '8 h',
      '2 d 1 h',
    ]);
  });
});

describe('a clock’s offset', () => {
  const offset = (...bases) =>
    clockOffsetMs(
      bases.map((clockBaseMs) => ({ clockBaseMs })),
      { steadyMs: 500, wallMs: 500 },
    );

  it('is from the median peer, so that a minority of wrong clocks does not move it', () => {
    assert.equal(offset(60_000, 60_010, -5e9), -60_000);
    assert.equal(offset(7, 60_000), -7);
    assert.equal(offset(undefined), undefined);
  });
});

describe('the coming protocol version', () => {
  const withVersion = (protocolVersion) => ({ config: { protocolVersion }, nodes: [] });
  const coming = (opening, approved) => {
    const ledger = { epoch: { number: 7, ...withVersion(1) }, opening, roster: [] };
    return readProtocol(ledger, approved, () => undefined).coming;
  };

  it('starts in the epoch after the first opening that finds it approved', () => {
    assert.equal(coming(withVersion(1), 1), null);
    assert.deepEqual(coming(withVersion(1), 2), { version: 2, epoch: 9 });
    assert.deepEqual(coming(undefined, 2), { version: 2, epoch: 8 });
    assert.deepEqual(coming(withVersion(2), 2), { version: 2, epoch: 8 });
  });
});
