import assert from 'node:assert/strict';
import { call as parseCall } from '../../src/rpc/params/call.js';
import { traceOptions } from '../../src/rpc/params/trace-options.js';
import { MAX_WAITING } from '../../src/rpc/protocol/limits.js';
import { QueryRunner } from '../../src/rpc/query/runner.js';
import { hex, PROBE, probeAt, word } from '../support/probe.js';
import { startRpcNode, type RpcNode } from '../support/rpc-node.js';

/** BLAKE2F with 49 million rounds, which takes far longer than any call may. */
const SLOW = { to: `0x${'9'.padStart(40, '0')}`, data: `0x02ebae40${'00'.repeat(209)}` };
const returning = (number) => ({ data: `0x61${number.toString(16).padStart(4, '0')}5f5260205ff3` });
const STOPPING = { message: 'the node is stopping' };

describe('the threads that run calls', () => {
  let node: RpcNode, runner: QueryRunner, probe;

  before(async () => {
    node = await startRpcNode();
    probe = probeAt((await node.transact({ to: '0x', data: PROBE.bytecode })).contractAddress);
  });
  beforeEach(() => (runner = new QueryRunner(node.store.db.dir)));
  afterEach(() => runner.close());
  after(() => node.close());

  const queryOf = (fields) =>
    ({ type: 'call', number: 1, call: parseCall(fields, 'call') }) as const;
  const run = async (fields, timeoutMs?) =>
    JSON.parse((await runner.run(queryOf(fields), timeoutMs)).text);

  it('answer the calls before and behind a slow one of the same batch while it runs', async () => {
    const early = [1, 2].map((number) => run(returning(number), 60_000));
    const slow = assert.rejects(run(SLOW, 60_000), STOPPING);
    const late = [3, 4].map((number) => run(returning(number), 60_000));
    assert.deepEqual(await Promise.all([...early, ...late]), [1, 2, 3, 4].map(word));
    await runner.close();
    await slow;
  });

  it('end only the call that passes its time, and go on', async () => {
    const options = traceOptions({}, 'options');
    const slow = runner.run(
      { ...queryOf(SLOW), type: 'traceCall', txIndex: undefined, options },
      150,
    );
    const behind = run(returning(1));
    await assert.rejects(slow, { message: 'execution aborted (timeout = 0.15s)' });
    assert.deepEqual([await behind, await run(returning(2))], [word(1), word(2)]);
  });

  it('turn away calls once too many wait, and all that are left when they close', async () => {
    const waiting = Array.from({ length: MAX_WAITING }, () => assert.rejects(run({}), STOPPING));
    await assert.rejects(run({}), { code: -32005 });
    await runner.close();
    await Promise.all([...waiting, assert.rejects(run({}), STOPPING)]);
  });

  it('fail the waiting calls if they cannot open the chain', async () => {
    runner = new QueryRunner(`${node.store.db.dir}/CURRENT`);
    await assert.rejects(run({}), /CURRENT/);
  });

  it('keep nothing of one call for the next, and follow the head', async () => {
    // Returns TLOAD(0), the gas of a BALANCE and its own address, and then sets the first.
    const traces = '0x5f5c5f525a61abcd31505a90036020523060405260015f5d60605ff3';
    const requests = [{ data: traces }, probe('store', 1, 1), probe('fail', 0), { gas: '0x1' }];
    const calls = [...requests, ...requests, probe('values', 1), { data: traces }];
    const shared = await node.batch(calls.map((fields) => ['eth_call', fields, 'latest']));
    // A call with overrides, even none, gets a machine of its own.
    assert.deepEqual(
      shared,
      await node.batch(calls.map((fields) => ['eth_call', fields, 'latest', {}])),
    );
    assert.equal(shared.at(-2), word(0));

    await node.transact(probe('store', 1, 7));
    const reads = ['latest', hex(1), 'latest'].map((block) => [
      'eth_call',
      probe('values', 1),
      block,
    ]);
    assert.deepEqual(await node.batch(reads), [7, 0, 7].map(word));
  });

  it('give each call of a long batch its own answer', async () => {
    const numbers = Array.from({ length: 500 }, (_, index) => index);
    const requests = numbers.map((number) => [
      'eth_call',
      returning(number),
      'latest',
      number % 97 ? null : {},
    ]);
    assert.deepEqual(await node.batch(requests), numbers.map(word));
  });
});
