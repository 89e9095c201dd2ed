import assert from 'node:assert/strict';
import { Sources } from '../../src/node/replica/sources.js';

describe('sync sources', () => {
  it('finds the one that serves among liars that keep reconnecting, and then mostly asks it', () => {
    const sources = new Sources();
    const liars = Array.from({ length: 10 }, (_, index) => `liar ${index}`);
    for (const peer of [...liars, 'honest']) sources.noteHead(peer, 1000, 0);
    const asked = [];
    for (let nowMs = 1; nowMs <= 100; nowMs++) {
      const source = sources.choose(1, nowMs);
      asked.push(source.peer);
      Object.assign(source, { turnAtMs: nowMs, speed: Number(source.peer === 'honest') });
      sources.keepOnly(['honest']);
      for (const peer of liars) sources.noteHead(peer, 1e9, nowMs);
    }
    assert(asked.filter((peer) => peer === 'honest').length >= 85);
  });

  it('does not take one liar’s word for the head', () => {
    const sources = new Sources();
    for (const [peer, head] of Object.entries({ a: 10, b: 11, c: 1e9 }))
      sources.noteHead(peer, head, 0);
    assert.equal(sources.medianHead, 11);
  });
});
