import assert from 'node:assert/strict';
import { toBeHex } from 'ethers';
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
      '  CALL: invalid opcode: INVALID',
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

  it('numbers the logs as the receipts do', async () => {
    const logsOf = ({ logs = [], calls = [] }) => [...logs, ...calls.flatMap(logsOf)];
    const traced = (await call('debug_traceBlockByNumber', 'latest', CALLS))
      .flatMap(({ result }) => logsOf(result))
      .sort((a, b) => a.index - b.index);
    assert.deepEqual(
      traced.map(({ index, topics, data }) => [index, topics, data]),
      receipts
        .flatMap(({ logs }) => logs)
        .map(({ logIndex, topics, data }) => [logIndex, topics, data]),
    );
  });

  it('runs a call before any transaction of a block', async () => {
    const flipsAt = async (txIndex, block = 'latest') =>
      Number((await call('debug_traceCall', probe('flips'), block, { txIndex })).returnValue);
    const indexes = ['0x0', '0x2', '0x3', '0x4', null];
    assert.deepEqual(await Promise.all(indexes.map((index) => flipsAt(index))), [0, 0, 1, 2, 2]);
    await assert.rejects(flipsAt('0x5'), /transaction index 5 out of range for block 0x/);
  });

  it('lists the calls flat, with or without precompiles', async () => {
    const { transactionHash, blockHash, from, to } = receipts[0];
    const flat = (tracerConfig) =>
      call('debug_traceTransaction', transactionHash, { tracer: 'flatCallTracer', tracerConfig });
    const items = await flat({ convertParityErrors: true });
    assert.deepEqual(
      items.map(({ traceAddress, type, action, error, result }) =>
        [
          `[${traceAddress}]`,
          action.callType ?? action.creationMethod ?? type,
          error,
          !result && 'no result',
        ]
          .filter(Boolean)
          .join(' '),
      ),
      [
        ...['[] call', '[0] create', '[1] staticcall', '[1,0] staticcall', '[2] create2'],
        ...['[3] delegatecall', '[4] call Reverted', '[5] call Bad instruction no result'],
        '[6] staticcall write protection no result',
        '[7] call insufficient balance for transfer no result',
        ...['[8] call', '[9] call', '[9,0] suicide no result'],
      ],
    );
    assert.deepEqual(items[0], {
      type: 'call',
      action: {
        callType: 'call',
        from,
        to,
        gas: hex(3e6),
        input: probe('tour', PAYEE).data,
        value: '0x9',
      },
      result: { gasUsed: receipts[0].gasUsed, output: '0x' },
      ...{
        subtraces: 10,
        traceAddress: [],
        blockHash,
        blockNumber: 3,
        transactionHash,
        transactionPosition: 0,
      },
    });
    const child = items[1].result.address;
    assert.deepEqual(items.at(-1).action, { address: child, balance: '0x2', refundAddress: PAYEE });
    const all = await flat({ includePrecompiles: true });
    assert.deepEqual([all.length, all[6].error], [items.length + 1, 'execution reverted']);
  });

  it('counts selectors, apart from those of creations and precompiles', async () => {
    // A creation that calls the identity precompile and then PAYEE, each with 36 bytes.
    const calling = (address) => `5f5f60245f73${address.slice(2)}5afa`;
    const data = `0x${calling(toBeHex(4, 20))}${calling(PAYEE)}${calling(PAYEE)}`;
    const counts = await call('debug_traceCall', { data }, 'latest', { tracer: '4byteTracer' });
    assert.deepEqual(counts, { '0x00000000-32': 2 });
  });

  describe('the prestateTracer', () => {
    const prestate = (tracerConfig = {}) =>
      call('debug_traceBlockByNumber', '0x3', { tracer: 'prestateTracer', tracerConfig });

    it('gives all that a transaction needs to run again without the chain', async () => {
      const [{ result, txHash }] = await prestate();
      const { from, to, input, value, gas } = await call('eth_getTransactionByHash', txHash);
      const overrides = Object.entries(result).map(([address, { storage, ...fields }]) => [
        address,
        { ...fields, state: storage },
      ]);
      const options = { ...CALLS, stateOverrides: Object.fromEntries(overrides) };
      assert.deepEqual(
        await call('debug_traceCall', { from, to, input, value, gas }, 'earliest', options),
        await call('debug_traceTransaction', txHash, CALLS),
      );
    });

    it("gives differences that add up to the block's", async () => {
      const last = new Map();
      for (const { result } of await prestate({ diffMode: true })) {
        for (const [address, { storage = {}, ...fields }] of Object.entries(result.post)) {
          const cleared = Object.keys(result.pre[address]?.storage ?? {}).map((slot) => [
            slot,
            word(0),
          ]);
          const values = [...cleared, ...Object.entries({ ...fields, ...storage })];
          for (const [name, value] of values) last.set(`${address} ${name}`, value);
        }
      }
      assert.ok(last.size >= 10);
      for (const [key, value] of last) {
        const [address, name] = key.split(' ');
        const isSlot = name.startsWith('0x');
        const proof = await call('eth_getProof', address, isSlot ? [name] : []);
        const code = await call('eth_getCode', address);
        assert.equal(
          BigInt(value),
          BigInt(isSlot ? proof.storageProof[0].value : { ...proof, code }[name]),
          key,
        );
      }
    });

    it('leaves out code and storage, or takes in empty accounts, if asked', async () => {
      const { to } = receipts[0];
      const [plain, bare, full] = await Promise.all(
        [{}, { disableCode: true, disableStorage: true }, { includeEmpty: true }].map(
          async (config) => (await prestate(config))[0].result,
        ),
      );
      assert.deepEqual(Object.keys(plain[to]), ['balance', 'nonce', 'code', 'codeHash', 'storage']);
      assert.deepEqual(Object.keys(bare[to]), ['balance', 'nonce', 'codeHash']);
      assert.deepEqual([plain[PAYEE], full[PAYEE]], [undefined, { balance: '0x0' }]);
      await assert.rejects(prestate({ diffMode: true, includeEmpty: true }), { code: -32602 });
    });
  });

  it("takes Hardhat's switch for memory", async () => {
    const memoryOf = async (options) => (await traceCode('0x00', options)).structLogs[0].memory;
    assert.deepEqual(await memoryOf({ disableMemory: false }), []);
    assert.equal(await memoryOf({ disableMemory: true }), undefined);
  });

  it('names the block that it cannot find', async () => {
    await assert.rejects(call('debug_traceBlockByNumber', '0x63'), {
      message: 'block #99 not found',
    });
    await assert.rejects(call('debug_traceBlockByHash', word(1)), {
      message: `block ${word(1)} not found`,
    });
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
