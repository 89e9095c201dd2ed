import assert from 'node:assert/strict';
import {
  BAN_MS,
  BAN_PENALTY,
  MAX_REMEMBERED_PEERS,
  PENALTY_HALF_LIFE_MS,
  Reputation,
} from '../../src/network/reputation.js';

describe('reputation', () => {
  let nowMs, reputation;
  beforeEach(() => {
    nowMs = 0;
    reputation = new Reputation(() => nowMs);
  });

  it('bans at the fifth offence in a row, for a while', () => {
    for (let offences = 1; offences <= BAN_PENALTY; offences++) {
      nowMs += 10;
      reputation.penalize('0xa', 1);
      assert.equal(reputation.isBanned('0xa'), offences === BAN_PENALTY);
    }
    assert(!reputation.isBanned('0xb'));
    nowMs += BAN_MS - 1;
    assert(reputation.isBanned('0xa'));
    nowMs += 1;
    assert(!reputation.isBanned('0xa'));
  });

  it('forgives rare offences', () => {
    for (; nowMs < 100 * PENALTY_HALF_LIFE_MS; nowMs += PENALTY_HALF_LIFE_MS) {
      reputation.penalize('0xa', 1);
      assert(!reputation.isBanned('0xa'));
    }
  });

  it('remembers a bounded number of peers, the latest offenders', () => {
    for (let i = 0; i <= MAX_REMEMBERED_PEERS; i++) reputation.penalize(`0x${i}`, BAN_PENALTY);
    assert.deepEqual([reputation.isBanned('0x0'), reputation.isBanned('0x1')], [false, true]);
  });
});
