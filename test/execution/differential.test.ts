/** Our EVM, interpreted, translated and switching between the two, beside the stock library. */
import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { createTx } from '@ethereumjs/tx';
import { createAddressFromString } from '@ethereumjs/util';
import { runTx } from '@ethereumjs/vm';
import fc from 'fast-check';
import { fromHex, toHex, ZERO_HASH, type Address } from '../../src/encoding/hex.js';
import { receiptOf } from '../../src/execution/block-runner.js';
import { runTransaction } from '../../src/execution/direct.js';
import { createFork } from '../../src/execution/evm/fork.js';
import { Machine } from '../../src/execution/evm/machine.js';
import { FAULT } from '../../src/execution/evm/message.js';
import { translateWhenPaid } from '../../src/execution/evm/program.js';
import { allocate } from '../../src/execution/genesis-block.js';
import { FlatState } from '../../src/execution/state/flat-state.js';
import { Overlay } from '../../src/execution/state/overlay.js';
import { MemoryState } from '../support/memory-state.js';
import { plainTwin } from './plain-twin.js';
import { policies } from './policies.js';
import { ARITHMETIC, LOG_TOP, program, push, soup, word } from './programs.js';

/** For a longer search: TWIN_SEED=7 TWIN_SCALE=50 npx mocha --timeout 0 test/execution/differential.test.ts */
const seed = Number(process.env.TWIN_SEED ?? 1);
const scale = Number(process.env.TWIN_SCALE ?? 1);

const CHAIN_ID = 23737;
const INTRINSIC_GAS = 21_000n;
const [SENDER, ...CONTRACTS] = ['5e', 'c1', 'c2'].map((byte): Address => `0x${byte.repeat(20)}`);
const TARGETS = [...CONTRACTS, SENDER, '0x04', '0x0b', '0xee'];
const FORKS = { prague: createFork(CHAIN_ID, 'prague'), osaka: createFork(CHAIN_ID, 'osaka') };
const WAYS = policies(seed);
const BLOCK = {
  number: 2,
  timestamp: 9,
  coinbase: `0x${'cb'.repeat(20)}` as Address,
  gasLimit: 2 ** 40,
  baseFeePerGas: 7n,
  mixHash: `0x${'3c'.repeat(32)}` as const,
};

const fieldsOf = (gas) => ({
  type: 2,
  to: CONTRACTS[0],
  nonce: 0n,
  value: 0n,
  data: new Uint8Array(),
  gasLimit: INTRINSIC_GAS + BigInt(gas),
  maxFeePerGas: 9n,
  maxPriorityFeePerGas: 1n,
  accessList: [],
});

/** The first contract is the one that is called. */
async function setUp(codes: string[], evm: keyof typeof FORKS = 'osaka') {
  const contract = (code) => ({
    balance: 2n,
    nonce: 1n,
    code: fromHex(`0x${code}`),
    storage: new Map([[1n, 5n]]),
  });
  const allocation = new Map([
    [SENDER, { balance: 2n ** 80n }],
    ...codes.map((code, i) => [CONTRACTS[i], contract(code)]),
  ]);
  const store = new MemoryState();
  const root = allocate(allocation, store);
  const twin = await plainTwin(CHAIN_ID, allocation, () => ZERO_HASH, evm);

  async function ours(gas, policy) {
    const state = new FlatState(store, root);
    const machine = new Machine(FORKS[evm], new Overlay(state), () => ZERO_HASH, policy);
    const transaction = { ...fieldsOf(gas), sender: SENDER, authorizationList: [] };
    const { fault, output, gasUsed, logs } = await runTransaction(machine, BLOCK, transaction);
    state.absorb(machine.state);
    // The library calls a read past the return data a lack of gas.
    return {
      fault: fault === FAULT.OUT_OF_RANGE ? FAULT.OUT_OF_GAS : fault,
      output: toHex(output),
      gasUsed,
      logs,
      root: state.root.hash,
    };
  }

  async function theirs(gas) {
    const { vm, common } = twin;
    const tx = createTx(fieldsOf(gas), { common, freeze: false });
    tx.getSenderAddress = () => createAddressFromString(SENDER);
    await vm.stateManager.setStateRoot(fromHex(root.hash));
    const { execResult, totalGasSpent } = await runTx(vm, { tx, block: twin.block(BLOCK) });
    return {
      fault: execResult.exceptionError?.error.replace(/ at .*/, ''),
      output: toHex(execResult.returnValue),
      gasUsed: totalGasSpent,
      logs: receiptOf(execResult, totalGasSpent).logs,
      root: toHex(await vm.stateManager.getStateRoot()),
    };
  }

  async function compare(gas) {
    const expected = await theirs(gas);
    for (const [way, policy] of WAYS) {
      assert.deepEqual({ way, gas, ...(await ours(gas, policy)) }, { way, gas, ...expected });
    }
    return expected;
  }

  return { twin, ours, compare };
}

const compare = async (codes, gas = 1_000_000, evm?) => (await setUp(codes, evm)).compare(gas);

describe('our EVM, beside the stock library', () => {
  it('computes the same words, from constants and from the stack', async () => {
    // A JUMPDEST ends a basic block, so that the translator no longer knows what was pushed.
    const operand = fc
      .tuple(word.map(push), fc.constantFrom('', '5b'))
      .map((parts) => parts.join(''));
    const sum = fc.tuple(operand, operand, operand, fc.constantFrom(...ARITHMETIC));
    const sums = fc.array(sum, { minLength: 150, maxLength: 150 });
    await fc.assert(
      fc.asyncProperty(sums, async (all) => {
        const { logs } = await compare(
          [all.map((parts) => parts.join('') + LOG_TOP).join('')],
          3e6,
        );
        assert.equal(logs.length, all.length);
      }),
      { seed, numRuns: 25 * scale },
    );
  });

  it('divides where the estimate of a digit is still too large', async () => {
    const pairs = [
      [0x7fffffff80000000n << 64n, (0x80000000n << 64n) + 1n],
      [(0x80000000n << 64n) + 3n, (0x20000000n << 64n) + 1n],
      [(0x80000000n << 96n) + (0xfffffffen << 32n), (0x80000000n << 64n) + 0xffffffffn],
    ];
    const code = pairs.flatMap(([a, b]) =>
      ['04', '06'].map((op) => push(b) + push(a) + op + LOG_TOP),
    );
    const { logs } = await compare([code.join('')]);
    assert.deepEqual(
      logs.map(({ topics }) => BigInt(topics[0])),
      pairs.flatMap(([a, b]) => [a / b, a % b]),
    );
  });

  it('ends the same way on any bytes at all', async () => {
    const faults = new Set();
    await fc.assert(
      fc.asyncProperty(
        soup,
        soup,
        fc.constantFrom('prague', 'osaka'),
        async (first, second, evm) => {
          faults.add((await compare([first, second], 30_000, evm)).fault);
        },
      ),
      { seed, numRuns: 80 * scale },
    );
    for (const fault of [undefined, 'out of gas', 'invalid JUMP', 'invalid opcode'])
      assert(faults.has(fault), fault);
  });

  it('runs out of gas at the same step, wherever that is', async () => {
    await fc.assert(
      fc.asyncProperty(program(TARGETS), program(TARGETS), async (...codes) => {
        const { twin, compare } = await setUp(codes);
        const limits = new Set<number>();
        const note = ({ depth, gasLeft }) => depth === 0 && limits.add(400_000 - Number(gasLeft));
        twin.vm.evm.events.on('step', note);
        await compare(400_000);
        twin.vm.evm.events.off('step', note);
        for (const gas of limits)
          for (const each of [Math.max(0, gas - 1), gas]) await compare(each);
      }),
      { seed, numRuns: 3 * scale },
    );
  });

  it('has the same limits on the stack', async () => {
    for (const last of ['5f', '8f', '9f', '6001', '36', '33', '5f5f5050']) {
      for (const size of [1023, 1024]) await compare(['5f'.repeat(size) + last]);
    }
    for (const opcode of ['8f', '9f', '52', '08', '55', 'f1', '3c']) {
      for (const size of [1, 15, 16, 17]) await compare(['58'.repeat(size) + opcode]);
    }
  });

  it('charges the same for huge offsets and lengths, and nothing for an empty stretch', async () => {
    const numbers = [0n, 2n ** 20n, 2n ** 32n - 1n, 2n ** 64n, 2n ** 256n - 1n].map(push);
    for (const use of ['51', '35', '20', 'f3', '5f37', '5f905e', 'a0']) {
      const pairs = numbers.flatMap((offset) =>
        [numbers[0], numbers[3], '6001'].map((length) => length + offset),
      );
      for (const pair of pairs) await compare([`${pair}${use}59${LOG_TOP}`], 3e6);
    }
  });

  it('calls 1,024 deep, and no deeper', async () => {
    const { logs } = await compare([`5f5f5f5f5f305af1${LOG_TOP}`], 2 ** 39);
    assert.equal(logs.length, 1025);
  });

  it("treats a constructor's revert data that starts with 0xef as the library does", async () => {
    const { logs } = await compare([`6760ef5f5360015ffd5f52600860185ff03d${LOG_TOP}`]);
    assert.equal(BigInt(logs[0].topics[0]), 0n);
  });

  it('treats init code that starts with 0xef as the library does', async () => {
    const fillReturnData = '5f5f60055f60045afa50';
    for (const evm of ['prague', 'osaka'] as const) {
      for (const [prefix, length] of [
        ['ef00', 1],
        ['ef00', 2],
        ['ef00', 9],
        ['ef01', 2],
      ] as const) {
        for (const create of [`${push(length)}5f5ff0`, `5f${push(length)}5f6003f5`]) {
          const store = `7f${prefix.padEnd(64, '0')}5f52`;
          await compare([`${store}${fillReturnData}${create}${LOG_TOP}3d${LOG_TOP}`], 1e6, evm);
        }
      }
    }
  });

  it('keeps its frames while it waits for a precompile, and another transaction runs', async () => {
    const waiting = (value) =>
      `${push(value)}805f525f5f61010061010060${'0b'}5afa505f51${LOG_TOP}${LOG_TOP}`;
    const both = await Promise.all([1, 2].map((value) => setUp([waiting(value)])));
    const results = await Promise.all(both.map(({ ours }) => ours(100_000, translateWhenPaid)));
    assert.deepEqual(
      results.map(({ logs }) => logs.map(({ topics }) => Number(topics[0]))),
      [
        [1, 1],
        [2, 2],
      ],
    );
  });

  it('reads code once in a transaction, though it be more than the caches hold', async () => {
    const others = Array.from({ length: 400 }, (_, i): Address => `0x${'a'.repeat(36)}${1000 + i}`);
    const calls = others.map((address) => `5f5f5f5f5f${push(BigInt(address))}5af150`).join('');
    const contract = (code) => ({ balance: 0n, code: fromHex(`0x${code}`) });
    const store = new MemoryState();
    const root = allocate(
      new Map([
        [SENDER, { balance: 2n ** 80n }],
        [CONTRACTS[0], contract(calls + calls)],
        ...others.map((address) => [address, contract('00'.repeat(24_556) + address.slice(2))]),
      ]),
      store,
    );
    const loads = mock.method(store, 'loadCode');
    const state = new Overlay(new FlatState(store, root));
    const { fault } = await runTransaction(
      new Machine(FORKS.osaka, state, () => ZERO_HASH),
      BLOCK,
      {
        ...fieldsOf(2_000_000),
        sender: SENDER,
        authorizationList: [],
      },
    );
    assert.equal(fault, undefined);
    assert.equal(loads.mock.callCount(), 1 + others.length);
  });

  it('translates code only once it has paid in gas that it used itself', async () => {
    const answers = new Map();
    const policy = (each) =>
      answers.set(toHex(each.code), translateWhenPaid(each)).get(toHex(each.code));
    const [caller, loop] = [`5f5f5f5f5f${push(BigInt(CONTRACTS[1]))}5af1`, '5b5f56'];
    const { ours } = await setUp([caller, loop]);
    for (const expected of [false, false, true]) {
      await ours(60_000, policy);
      assert.deepEqual([...answers.values()], [false, expected]);
    }
  });
});
