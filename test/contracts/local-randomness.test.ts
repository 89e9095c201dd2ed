import assert from 'node:assert/strict';
import { getBytes, id, Interface, solidityPackedKeccak256 as hashOf } from 'ethers';
import { artifactOf, ContractChain, DXN, OWNERS } from '../support/contract-chain.js';
import { RANDOMNESS, reverts } from '../support/contract-chain.js';

const [ALICE] = OWNERS;
const { abi, deployedBytecode } = artifactOf('testing/LocalRandomness');
const LOCAL = { address: RANDOMNESS.address, abi: new Interface(abi) };
const [VALUE, SEED] = [id('a value'), id('a seed')];

describe('LocalRandomness', () => {
  let chain;
  const test = (title, body) => it(title, () => chain.sandbox(body));
  const send = (name, inputs = [], options = {}) => chain.send(ALICE, LOCAL, name, inputs, options);
  const read = (name, ...inputs) => chain.read(LOCAL, name, ...inputs);
  const requestCallback = (value) => send('requestWithCallback', [100_000], { value });

  /** Request 1 is open when it is installed, as in a fork of a chain. */
  before(async () => {
    chain = await ContractChain.start(1);
    await send('request');
    chain.system.setCode(LOCAL.address, getBytes(deployedBytecode));
    await send('start');
  });

  test('quotes fees at one gwei', async () => {
    assert.equal(await read('callbackFee', 0), 45_000n * 10n ** 9n);
  });

  test('gives a request the chosen result, once', async () => {
    await send('request');
    assert.equal(await read('ready', 2), false);
    await send('fulfill', [2, VALUE]);
    assert.deepEqual([await read('ready', 2), await read('result', 2)], [true, VALUE]);
    await reverts(send('fulfill', [2, SEED]), 'AlreadyFulfilled', 2n);
    for (const never of [0n, 3n])
      await reverts(send('fulfill', [never, VALUE]), 'NoSuchRequest', never);
  });

  test('runs no callback on less gas than it asked for', async () => {
    await requestCallback(DXN);
    await reverts(send('fulfill', [2, VALUE], { gasLimit: 200_000n }), 'NotEnoughGas');
  });

  test('settles a callback out of turn, and keeps the others in their order', async () => {
    for (const coins of [1n, 2n, 3n]) await requestCallback(coins * DXN);
    await send('fulfill', [4, VALUE]);
    // Gas is free on this chain, so all of the fee comes back.
    assert.equal(await read('creditOf', ALICE), 3n * DXN);
    const queue = [await read('queueLength'), await read('queued', 0), await read('queued', 1)];
    assert.deepEqual(queue, [2n, 2n, 3n]);
  });

  test('fulfills all that is open, but for what was requested before it was installed', async () => {
    for (let i = 0; i < 2; i++) await send('request');
    await send('fulfill', [2, VALUE]);
    await send('fulfillAll', [SEED]);
    assert.deepEqual(
      [await read('ready', 1), await read('result', 2), await read('result', 3)],
      [false, VALUE, hashOf(['uint256', 'bytes32'], [3, SEED])],
    );
  });

  test('spends no gas on the requests that it has been through', async () => {
    const fulfillAll = async () => (await send('fulfillAll', [SEED])).gasUsed;
    const idle = await fulfillAll();
    await send('request');
    await fulfillAll();
    assert.equal(await fulfillAll(), idle);
  });
});
