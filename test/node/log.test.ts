import assert from 'node:assert/strict';
import { createLogger } from '../../src/node/log.js';

function capture(logFormat, write) {
  const lines = [];
  write(createLogger({ logLevel: 'info', logFormat }, { write: (line) => lines.push(line) }));
  return lines;
}

describe('the log', () => {
  it('has one readable line an entry, from its level up', () => {
    const lines = capture('text', (log) => {
      log.debug('unseen');
      log.warn({ epoch: 3, peer: '0xab', why: 'two words', err: new Error('no route') }, 'slow');
    });
    assert.equal(lines.length, 1);
    assert.match(
      lines[0],
      /^\d{4}-\S+Z WARN {2}slow epoch=3 peer=0xab why="two words" err="no route"\n$/,
    );
  });

  it('lets no outside text add a line or steer a terminal', () => {
    const [line] = capture('text', (log) =>
      log.info({ name: '\u001b[2J\u009b\u202e' }, 'a\nINFO b'),
    );
    assert.match(line, /^[ -~]+\n$/);
  });

  it('is JSON on request, with the stack of an error', () => {
    const [line] = capture('json', (log) => log.error({ err: new Error('no route') }, 'failed'));
    const { level, msg, err } = JSON.parse(line);
    assert.deepEqual([level, msg, err.message], ['error', 'failed', 'no route']);
    assert.match(err.stack, /log\.test\.ts/);
  });
});
