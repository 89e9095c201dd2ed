import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { MAX_WAIT_MS, MAX_WAITING } from '../../src/rpc/protocol/limits.js';
import { JobQueue } from '../../src/rpc/scheduling/job-queue.js';

describe('the line for costly calls', () => {
  let line, finishFirst, first;

  beforeEach(() => {
    line = new JobQueue(1);
    first = line.run(() => new Promise((resolve) => (finishFirst = resolve)));
  });
  afterEach(() => mock.timers.reset());

  it('runs jobs in order, also after one has failed, and refuses those that do not fit', async () => {
    const ran: number[] = [];
    const failed = assert.rejects(line.run(() => Promise.reject(new Error('failed'))));
    const indexes = [...Array(MAX_WAITING - 1).keys()];
    const waiting = indexes.map((index) => line.run(async () => ran.push(index)));
    await assert.rejects(line.run(assert.fail), { code: -32005 });
    assert.deepEqual(ran, []);
    finishFirst();
    await Promise.all([failed, ...waiting]);
    assert.deepEqual(ran, indexes);
  });

  it('turns away a job that has waited too long', async () => {
    mock.timers.enable({ apis: ['setTimeout'] });
    const late = line.run(assert.fail);
    mock.timers.tick(MAX_WAIT_MS);
    await assert.rejects(late, { code: -32005 });
    finishFirst();
    assert.equal(await line.run(async () => 'next'), 'next');
  });

  it('closes only once the running job has ended', async () => {
    const events: string[] = [];
    const waiting = line.run(assert.fail);
    const closed = line.close().then(() => events.push('closed'));
    await assert.rejects(waiting, /stopping/);
    await assert.rejects(line.run(assert.fail), /stopping/);
    events.push('ended');
    finishFirst();
    await Promise.all([first, closed]);
    assert.deepEqual(events, ['ended', 'closed']);
  });
});
