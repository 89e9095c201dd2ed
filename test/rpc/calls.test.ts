import assert from 'node:assert/strict';
import { keccak256, sha256, toBeHex } from 'ethers';
import { hex, PROBE, probeAt, probeInterface, word } from '../support/probe.js';
import { startRpcNode, type RpcNode } from '../support/rpc-node.js';
import { ETHER, GWEI } from '../support/signer.js';

const STRANGER = `0x${'ab'.repeat(20)}`;
const slotOf = (key) => keccak256(word(key) + word(0).slice(2));

describe('running calls over RPC', () => {
  let node: RpcNode, call, probe, contract, from;

  before(async () => {
    ({ call } = node = await startRpcNode());
    from = node.signers[0].address;
    contract = (await node.transact({ to: '0x', data: PROBE.bytecode })).contractAddress;
    probe = probeAt(contract);
    await node.transact(probe('store', 7, 70));
  });
  after(() => node.close());

  const estimate = async (fields, ...rest) =>
    Number(await call('eth_estimateGas', { from, ...fields }, ...rest));

  async function contextOf(fields = {}, ...rest) {
    const output = await call('eth_call', { ...probe('context'), ...fields }, ...rest);
    return probeInterface.decodeFunctionResult('context', output);
  }

  describe('eth_call', () => {
    it('reads any block, and changes none', async () => {
      assert.equal(await call('eth_call', probe('store', 7, 1)), '0x');
      assert.equal(await call('eth_call', probe('values', 7)), word(70));
      assert.equal(await call('eth_call', probe('values', 7), '0x1'), word(0));
    });

    it('runs a creation when there is no recipient', async () => {
      const code = await call('eth_call', {
        to: null,
        data: PROBE.bytecode,
        input: PROBE.bytecode,
      });
      assert.equal(code, await call('eth_getCode', contract));
    });

    it('is free, from a contract too, and then sees a base fee of zero', async () => {
      const { baseFee, sender } = await contextOf({ from: contract });
      assert.deepEqual([baseFee, sender.toLowerCase()], [0n, contract]);
      const priced = await contextOf({ from, gasPrice: hex(100n * GWEI) });
      assert.equal(priced.baseFee, node.store.head().baseFeePerGas);
    });

    it('never has a gas price below the base fee, by any method', async () => {
      // if (tx.gasprice < block.basefee) revert()
      const overrides = { [STRANGER]: { code: '0x483a10600757005b5f5ffd' } };
      for (const fees of [{}, { gasPrice: '0x0' }, { maxFeePerGas: hex(100n * GWEI) }]) {
        const request = [{ from, to: STRANGER, ...fees }, 'latest'];
        assert.equal(await call('eth_call', ...request, overrides), '0x');
        assert.ok(await call('eth_estimateGas', ...request, overrides));
        assert.equal((await call('eth_createAccessList', ...request, overrides)).error, undefined);
        const { failed } = await call('debug_traceCall', ...request, { stateOverrides: overrides });
        assert.equal(failed, false);
      }
    });

    it('sees only a randomness that is public already', async () => {
      const head = node.store.head();
      for (const tag of ['latest', 'pending']) {
        assert.equal(word((await contextOf({}, tag)).randomness), head.mixHash);
      }
    });

    it('reports each kind of failure as go-ethereum does', async () => {
      const fail = (how) => call('eth_call', probe('fail', how));
      await assert.rejects(fail(0), {
        code: 3,
        message: 'execution reverted: no luck',
        data: probeInterface.encodeErrorResult('Error', ['no luck']),
      });
      const custom = probeInterface.encodeErrorResult('Custom', [7]);
      await assert.rejects(fail(1), { code: 3, message: 'execution reverted', data: custom });
      await assert.rejects(fail(2), { code: 3, message: /reverted: division or modulo by zero$/ });
      await assert.rejects(fail(3), { code: 3, message: 'execution reverted', data: '0x' });
      await assert.rejects(fail(4), { code: -32000, message: 'invalid opcode: INVALID' });
      const refusals = {
        'out of gas': { ...probe('store', 1, 1), gas: hex(30_000) },
        'invalid opcode: opcode 0xc not defined': { data: '0x0c' },
        'return data out of bounds': { data: '0x60015f5f3e' },
        'stack underflow': { data: '0x01' },
        'stack limit reached 1024 (1023)': { data: '0x5b5f5f56' },
        "chainId does not match node's (have=1, want=23737)": { to: from, chainId: '0x1' },
        'intrinsic gas too low': { to: from, gas: '0x1' },
        'insufficient funds for gas * price + value': { from: STRANGER, to: from, value: '0x1' },
        'max fee per gas less than block base fee': { from, to: from, gasPrice: '0x1' },
      };
      for (const [text, fields] of Object.entries(refusals)) {
        const { code, message } = await call('eth_call', fields).catch((error) => error);
        assert.deepEqual([code, message.slice(0, text.length)], [-32000, text]);
      }
    });

    it('takes overrides of state and block', async () => {
      const read = (key, override) =>
        call('eth_call', probe('values', key), 'latest', { [contract]: override });
      const slots = { [slotOf(8)]: word(256) };
      assert.equal(await read(8, { stateDiff: slots }), word(256));
      assert.equal(await read(7, { stateDiff: slots }), word(70));
      assert.equal(await read(7, { state: slots }), word(0));
      // SELFBALANCE, returned.
      assert.equal(await read(7, { code: '0x475f5260205ff3', balance: '0x9' }), word(9));
      const moved = { [`0x${'2'.padStart(40, '0')}`]: { movePrecompileToAddress: STRANGER } };
      assert.equal(await call('eth_call', { to: STRANGER }, 'latest', moved), sha256('0x'));
      const block = { number: '0x63', prevRandao: word(5), baseFeePerGas: '0x7' };
      assert.deepEqual([...(await contextOf({}, 'latest', null, block))].slice(0, 3), [
        99n,
        5n,
        7n,
      ]);
    });

    it("takes the blob base fee and anvil's names among the block's overrides", async () => {
      const read = (opcode, block) =>
        call('eth_call', { data: `0x${opcode}5f5260205ff3` }, 'latest', null, block);
      assert.equal(await read('4a', {}), word(1));
      const opcodes = {
        blobBaseFee: '4a',
        baseFee: '48',
        random: '44',
        timestamp: '42',
        blockNumber: '43',
      };
      for (const [name, opcode] of Object.entries(opcodes)) {
        assert.equal(await read(opcode, { [name]: '0x9' }), word(9), name);
      }
      assert.equal(await read('41', { coinbase: STRANGER }), word(STRANGER));
      assert.ok(await read('43', { withdrawals: [], difficulty: '0x0', beaconRoot: null }));
    });

    it('refuses to move what is no precompile, or onto an account that is overridden', async () => {
      const move = (overrides) => call('eth_call', { to: from }, 'latest', overrides);
      const moved = { movePrecompileToAddress: STRANGER };
      await assert.rejects(move({ [from]: moved }), {
        code: -32000,
        message: /is not a precompile$/,
      });
      const clash = { [toBeHex(2, 20)]: moved, [STRANGER]: { nonce: '0x1' } };
      await assert.rejects(move(clash), { code: -32000, message: /is already overridden$/ });
    });

    it('has 50 million gas at most', async () => {
      const gasLeft = { data: '0x5a5f5260205ff3', gas: '0xffffffffffff' };
      const left = Number(await call('eth_call', gasLeft));
      assert.ok(left < 50e6 && left > 49.9e6);
    });
  });

  describe('eth_estimateGas', () => {
    async function sendWithEstimate(fields) {
      const gas = await estimate(fields);
      return { gas, ...(await node.transact({ ...fields, gas })) };
    }

    it('is exact where nothing is held back', async () => {
      assert.equal(
        await estimate({ to: STRANGER, value: '0x1', nonce: '0x99' }, 'pending'),
        21_000,
      );
      const { gas, gasUsed } = await sendWithEstimate(probe('store', 1, 1));
      assert.equal(gas, Number(gasUsed));
    });

    it('covers work that code skips within its parent’s second', async () => {
      await node.mine(undefined, {
        afterMs: Date.now() + 3_600_000 - node.store.head().timestamp * 1000,
      });
      const time = node.store.head().timestamp.toString(16);
      // if (block.timestamp != time) storage[0] = 1
      const code = `0x4263${time}14600e5760015f555b`;
      const gas = await estimate({ to: STRANGER }, 'latest', { [STRANGER]: { code } });
      assert(gas > 21_000 + 22_100, `${gas}`);
    });

    it('covers what code does with the fees that the transaction will pay', async () => {
      // storage[0] = block.basefee; storage[1] = tx.gasprice - block.basefee
      const runtime = '485f55483a03600155';
      const created = await node.transact({ to: '0x', data: `0x68${runtime}5f5260096017f3` });
      const { status, gas } = await sendWithEstimate({ to: created.contractAddress });
      assert.deepEqual([status, gas > 21_000 + 2 * 22_100], ['0x1', true]);
    });

    it('covers refunds, the 63/64 rule and the calldata floor', async () => {
      await node.transact(probe('storeMany', 100, 10, 1));
      const floored = { to: STRANGER, data: `0x${'ff'.repeat(1000)}` };
      for (const fields of [probe('storeMany', 100, 10, 0), probe('nest', 20), floored]) {
        const gas = await estimate(fields);
        await assert.rejects(call('eth_call', { from, ...fields, gas: Math.floor(gas * 0.97) }));
        assert.equal((await node.transact({ ...fields, gas })).status, '0x1');
      }
    });

    it('does not settle for a limit that starves an inner call', async () => {
      await node.transact(probe('storeMany', 600, 20, 1));
      assert.equal((await sendWithEstimate(probe('swallow'))).logs.length, 20);
    });

    it('covers both sides of a coin flip', async () => {
      const outcomes = new Set();
      for (let flip = 0; flip < 8; flip++) {
        const { status, logs } = await sendWithEstimate(probe('flip'));
        outcomes.add(`${status} ${logs.length}`);
      }
      assert.deepEqual([...outcomes].sort(), ['0x1 0', '0x1 4']);
      for (let flip = 0; flip < 8; flip++) assert.ok(await estimate(probe('flipOrFail')));
      const tails = estimate(probe('flipOrFail'), 'latest', null, { prevRandao: word(0) });
      await assert.rejects(tails, /tails/);
    });

    it('covers a request for randomness, and its settlement in the very next block', async () => {
      const outcomes = new Set();
      for (let id = 1; id <= 12; id += 2) {
        assert.equal((await sendWithEstimate(probe('request'))).status, '0x1');
        assert.equal((await sendWithEstimate(probe('request'))).status, '0x1');
        await assert.rejects(call('eth_call', probe('settle', id + 1), 'pending'), { code: 3 });
        const { status, logs } = await sendWithEstimate(probe('settle', id + 1));
        outcomes.add(`${status} ${logs.length}`);
      }
      assert.deepEqual([...outcomes].sort(), ['0x1 0', '0x1 4']);
    });

    it('says why there is no estimate', async () => {
      await assert.rejects(estimate(probe('fail', 0)), { code: 3, message: /no luck/ });
      await assert.rejects(estimate({ ...probe('store', 50, 1), gas: hex(30_000) }), {
        message: 'gas required exceeds allowance (30000)',
      });
      await assert.rejects(estimate({ data: '0x60015f5f3e' }), /return data out of bounds/);
      for (const fields of [{ value: hex(ETHER) }, { gasPrice: hex(100n * GWEI) }]) {
        await assert.rejects(
          estimate({ from: STRANGER, to: from, ...fields }),
          /insufficient funds/,
        );
      }
    });
  });

  it('creates an access list, with the gas that it leads to', async () => {
    const other = (await node.transact({ to: '0x', data: PROBE.bytecode })).contractAddress;
    // A creation that asks for the balance of `other`.
    const touching = await call('eth_createAccessList', { from, data: `0x73${other.slice(2)}31` });
    assert.deepEqual(touching.accessList, [{ address: other, storageKeys: [] }]);
    const { accessList, gasUsed } = await call('eth_createAccessList', probe('store', 40, 1));
    assert.deepEqual(accessList, [{ address: contract, storageKeys: [slotOf(40)] }]);
    assert.equal(Number(gasUsed), await estimate({ ...probe('store', 40, 1), accessList }));
    assert.equal(
      (await call('eth_createAccessList', probe('fail', 0))).error,
      'execution reverted',
    );
  });

  it('fills in a transaction so that it can be signed and sent', async () => {
    const { tx } = await call('eth_fillTransaction', { from, ...probe('store', 41, 1) });
    const { nonce, gas, maxFeePerGas, maxPriorityFeePerGas, to, input: data } = tx;
    const fees = { feeCap: BigInt(maxFeePerGas), tip: BigInt(maxPriorityFeePerGas) };
    const filled = { nonce: Number(nonce), gas: Number(gas), to, data, ...fees };
    assert.equal((await node.transact(filled)).status, '0x1');
  });

  describe('eth_simulateV1', () => {
    const simulate = (blockStateCalls, options = {}) =>
      call('eth_simulateV1', { blockStateCalls, ...options });

    it('gives the roots that the real block gets', async () => {
      const { number, nextBaseFee } = node.store.head();
      const fees = { maxFeePerGas: hex(100n * GWEI), maxPriorityFeePerGas: hex(GWEI) };
      const fields = probe('storeMany', 42, 3, 1);
      const calls = [{ from, ...fields, ...fees }];
      const [simulated] = await simulate([{ calls }], { validation: true });
      await node.transact(fields);
      const { stateRoot, receiptsRoot } = node.store.header(number + 1)!;
      assert.deepEqual(
        [simulated.stateRoot, simulated.receiptsRoot, simulated.baseFeePerGas],
        [stateRoot, receiptsRoot, hex(nextBaseFee)],
      );
    });

    it('carries state from call to call and block to block, and fills gaps', async () => {
      const third = hex(node.store.head().number + 3);
      const blocks = await simulate([
        { calls: [probe('store', 60, 6), probe('fail', 0), probe('fail', 4)] },
        { blockOverrides: { number: third }, calls: [probe('values', 60)] },
      ]);
      assert.deepEqual(
        blocks.flatMap(({ calls }) =>
          calls.map(({ error, returnData }) => error?.code ?? returnData),
        ),
        ['0x', 3, -32015, word(6)],
      );
      assert.deepEqual([blocks[2].number, blocks[2].parentHash], [third, blocks[1].hash]);
    });

    it('gives the gas before refunds', async () => {
      const floored = { to: STRANGER, data: `0x${'ff'.repeat(1000)}` };
      const [{ calls }] = await simulate([{ calls: [probe('store', 7, 0), floored] }]);
      assert.deepEqual(
        calls.map(({ maxUsedGas, gasUsed }) => maxUsedGas - gasUsed),
        [4800, 0],
      );
    });

    it('shows transfers among the logs', async () => {
      const calls = [{ from, ...probe('tour', STRANGER), value: '0x9' }];
      const [block] = await simulate([{ calls }], { traceTransfers: true });
      assert.deepEqual(
        block.calls[0].logs.map(({ address, data }) => (address === contract ? 'log' : +data)),
        [9, 'log', 2, 'log', 1, 'log', 2, 'log'],
      );
    });

    it('refuses with the codes of the specification', async () => {
      const refusals = [
        [-38010, { calls: [{ from, nonce: '0x0' }] }],
        [-38012, { calls: [{ from }] }],
        [-38014, { calls: [{ from: STRANGER, value: hex(ETHER), gasPrice: hex(100n * GWEI) }] }],
        [-38015, { calls: [{ gas: hex(40e6) }] }],
        [-38020, { blockOverrides: { number: '0x1' } }],
        [-38021, { blockOverrides: { time: '0x1' } }],
        [-38026, { blockOverrides: { number: '0xffffff' } }],
      ];
      for (const [code, block] of refusals) {
        await assert.rejects(simulate([block], { validation: true }), { code });
      }
      await assert.rejects(simulate([]), { code: -32602, message: /empty input/ });
      await assert.rejects(simulate(Array(257).fill({})), { code: -38026 });
    });
  });
});
