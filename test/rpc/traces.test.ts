import assert from 'node:assert/strict';
import { hex, PROBE, probeAt, word } from '../support/probe.js';
import { startRpcNode, type RpcNode } from '../support/rpc-node.js';

const PAYEE = `0x${'ab'.repeat(20)}`;
const CALLS = { tracer: 'callTracer', tracerConfig: { withLog: true } };

/** A frame's tree, one line for each frame. */
function outline({ type, error, calls = [] }, indent = '') {
  const own = `${indent}${type}${error ? `: ${error}` : ''}`;
  return [own, ...calls.flatMap((frame) => outline(frame, `${indent}  `))];
}

describe('tracing over RPC', () => {
  let node: RpcNode, call, probe, receipts;

  // The last block settles a request for randomness, and each transaction builds on those before.
  before(async () => {
    ({ call } = node = await startRpcNode());
    probe = probeAt((await node.transact({ to: '0x', data: PROBE.bytecode })).contractAddress);
    await node.transact(probe('request'));
    await node.send({ ...probe('tour', PAYEE), value: 9n });
    for (const fields of [probe('settle', 1), probe('flip'), probe('flip'), probe('fail', 0)]) {
      await node.send(fields);
    }
    await node.mine();
    receipts = await call('eth_getBlockReceipts', 'latest');
  });
  after(() => node.close());

  const traceCode = (code, options = {}) =>
    call('debug_traceCall', { to: PAYEE, gas: hex(121_000) }, 'latest', {
      stateOverrides: { [PAYEE]: { code } },
      ...options,
    });

  it('repeats a block exactly, as a whole and one transaction at a time', async () => {
    const traces = await call('debug_traceBlockByNumber', 'latest', CALLS);
    assert.deepEqual(await call('debug_traceBlockByHash', receipts[0].blockHash, CALLS), traces);
    assert.equal(traces.length, 5);
    for (const [index, { txHash, result }] of traces.entries()) {
      const { transactionHash, gasUsed, status } = receipts[index];
      assert.deepEqual([txHash, result.gasUsed], [transactionHash, gasUsed]);
      assert.deepEqual(await call('debug_traceTransaction', txHash, CALLS), result);
      const { gas, failed } = await call('debug_traceTransaction', txHash, { limit: 1 });
      assert.deepEqual([gas, failed], [Number(gasUsed), status === '0x0']);
    }
    assert.equal(traces[4].result.revertReason, 'no luck');
    assert.equal(traces[4].result.logs, undefined);
    assert.equal(traces[4].result.gas, hex(3e6));
  });

  it('shows every kind of frame, and where the logs fall', async () => {
    const root = await call('debug_traceTransaction', receipts[0].transactionHash, CALLS);
    assert.deepEqual(outline(root), [
      'CALL',
      '  CREATE',
      '  STATICCALL',
      '    STATICCALL',
      '  CREATE2',
      '  DELEGATECALL',
      '  CALL: execution reverted',
      '  CALL: invalid opcode',
      '  STATICCALL: write protection',
      '  CALL: insufficient balance for transfer',
      '  CALL',
      '  STATICCALL',
      '  CALL',
      '    SELFDESTRUCT',
    ]);
    assert.deepEqual(
      root.logs.map(({ position }) => Number(position)),
      [0, 10, 11],
    );
    const top = { tracer: 'callTracer', tracerConfig: { onlyTopCall: true } };
    const alone = await call('debug_traceTransaction', receipts[0].transactionHash, top);
    assert.deepEqual([alone.calls, alone.logs], [undefined, undefined]);
  });

  it('logs each opcode with its gas, stack, memory and storage', async () => {
    // SSTORE(0, 7), then MSTORE(0, SLOAD(0)), and off the end.
    const { structLogs, gas } = await traceCode('0x60075f555f545f52', { enableMemory: true });
    assert.deepEqual(
      structLogs.map(({ op, gasCost }) => `${op} ${gasCost}`).join(),
      'PUSH1 3,PUSH0 2,SSTORE 22100,PUSH0 2,SLOAD 100,PUSH0 2,MSTORE 6,STOP 0',
    );
    assert.deepEqual(structLogs[4], {
      ...{ pc: 5, op: 'SLOAD', gas: 100_000 - 22_107, gasCost: 100, depth: 1, refund: 0 },
      ...{ stack: ['0x0'], memory: [], storage: { [word(0)]: word(7) } },
    });
    assert.deepEqual(structLogs[7].memory, [word(7)]);
    assert.equal(gas, 21_000 + 22_215);
  });

  it('puts an error on the opcode that failed, and obeys the switches', async () => {
    const options = { disableStack: true, disableStorage: true };
    const { structLogs, failed } = await traceCode('0x5f5456', options);
    assert.ok(failed);
    assert.deepEqual(
      structLogs.map(({ stack, storage, memory, error }) => stack ?? storage ?? memory ?? error),
      [undefined, undefined, 'invalid jump destination'],
    );
  });

  it('refuses a trace that is too large to send', async () => {
    // 64 KiB of memory, shown at each step of an endless loop.
    const trace = traceCode('0x5f61ffff525b600556', { enableMemory: true, timeout: '30s' });
    await assert.rejects(trace, { code: -32003 });
  });

  it('ends code that passes its time limit, and answers other calls meanwhile and after', async () => {
    const spin = { data: '0x5b5f56' };
    const trace = call('debug_traceCall', spin, 'latest', { ...CALLS, timeout: '100ms' });
    const aborted = assert.rejects(trace, { message: 'execution aborted (timeout = 0.1s)' });
    await node.mine();
    assert.equal(await call('eth_blockNumber'), '0x4');
    await aborted;
    assert.equal(await call('eth_call', probe('flips')), word(2));
  });
});
