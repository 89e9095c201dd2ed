import assert from 'node:assert/strict';
import { Interface, JsonRpcProvider, solidityPackedKeccak256, Transaction, Wallet } from 'ethers';
import { createPublicClient, http, recoverTransactionAddress, serializeTransaction } from 'viem';
import { upgradeDevnet } from '../../../src/cli/actions/devnet-upgrade.js';
import { toHex } from '../../../src/encoding/hex.js';
import { DEVNET_VRF_COORDINATOR_ADDRESS } from '../../../src/index.js';
import { CALLBACK_SENDER } from '../../../src/transaction/callback-sender.js';
import { BEHAVIOUR, probe, SIGNERS } from '../../support/callback-chain.js';
import { Program } from '../../support/cli.js';
import { artifactOf, RANDOMNESS } from '../../support/contract-chain.js';
import { blockAt, startTestDevnet } from '../../support/devnet.js';
import { foundryBinary } from '../../support/foundry.js';
import { recomputeBlock } from '../../support/recompute.js';
import { ETHER, GWEI } from '../../support/signer.js';
import { compileSolidity } from '../../support/solidity.js';
import { until } from '../../support/wait.js';
import { Client, writeDevnet } from './network.js';

describe('callbacks on a devnet', function () {
  this.timeout(240_000);
  let devnet, client, provider;
  before(async () => {
    devnet = await startTestDevnet({ validators: 1, protocolVersion: 2 });
    client = new Client(devnet.rpcUrl);
    provider = new JsonRpcProvider(devnet.rpcUrl, 23737, { cacheTimeout: -1, pollingInterval: 50 });
  });
  after(() => {
    provider?.destroy();
    return devnet?.stop();
  });

  it('leave a gate that burns the block no say in a request or a callback', async () => {
    const game = await client.deploy(probe('OneInFour'));
    const fees = { feeCap: 10_000n * GWEI };
    const wins = { fromBlock: 0, byRequest: 0, byCallback: 0 };
    let delayed = 0;
    for (let trial = 0; trial < 40; trial++) {
      // One account sends the gate and the draws, which is the surest way to put the gate first.
      const [gate, direct, ...requests] = await client.send(
        client.invoke(game, 'gate', [], { gas: 29_950_000, ...fees }),
        client.invoke(game, 'fromBlock', [], { gas: 100_000, ...fees }),
        client.invoke(game, 'byRequest', [], { gas: 150_000, ...fees }),
        client.invoke(game, 'byCallback', [], { gas: 250_000, value: ETHER, ...fees }),
      );
      const won = game.abi.parseLog(direct.logs[0]).args.won;
      if (direct.blockNumber === gate.blockNumber) assert(won);
      else delayed++;
      if (won) wins.fromBlock++;

      for (const [index, name] of ['byRequest', 'byCallback'].entries()) {
        const { blockNumber, logs } = requests[index];
        const id = BigInt(logs[0].topics[1]);
        const { mixHash } = await blockAt(client.url, Number(blockNumber) + 1);
        const result = solidityPackedKeccak256(['uint256', 'bytes32'], [id, mixHash]);
        assert.equal(await client.read(RANDOMNESS, 'result', id), result);
        if (BigInt(result) % 4n === 0n) wins[name]++;
      }
    }
    const calledBack = await until('every callback has run', async () => {
      const events = await client.events(RANDOMNESS, 'CalledBack');
      return events.length === 40 && events;
    });
    assert.equal(
      calledBack.filter(({ args }) => BigInt(args.result) % 4n === 0n).length,
      wins.byCallback,
    );
    console.log(`      the gate moved ${delayed} draws of 40, and the wins were`, wins);
    assert(delayed >= 15);
    // One chance in four wins more than 23 of 40 less than once in 300,000 runs.
    assert(wins.byRequest <= 23 && wins.byCallback <= 23);
  });

  describe('that revert, burn their gas or request again', () => {
    let number, callbacks;
    before(async () => {
      const requester = await client.deploy(probe('Requester'));
      const behaviours = ['revert', 'report', 'burnGas', 'report', 'requestAgain', 'report'];
      const fields = { feeCap: 10_000n * GWEI, value: 10n * ETHER };
      // One transaction for each, so they may be spread over blocks.
      const receipts = await client.send(
        client.sign({ to: requester.address, gas: 100_000, ...fields }),
        ...behaviours.map((name) =>
          client.invoke(requester, 'request', [1, 300_000, BEHAVIOUR[name]], fields),
        ),
      );
      callbacks = await until('seven callbacks have run', async () => {
        const events = await client.events(
          RANDOMNESS,
          'CalledBack',
          Number(receipts[0].blockNumber),
        );
        const own = events.filter(({ args }) => args.requester.toLowerCase() === requester.address);
        return own.length === 7 && own;
      });
      number = Number(callbacks[0].blockNumber);
    });

    it('harm no other', () => {
      const outcomes = callbacks.map(({ args }) => args.succeeded);
      assert.deepEqual(outcomes, [false, true, false, true, true, true, true]);
    });

    it('make a block that recomputes, and parses in ethers, viem and cast', async () => {
      const hash = callbacks[0].transactionHash;
      assert.equal((await recomputeBlock(client.call, number)).transactions[0].hash, hash);

      const [inEthers] = (await provider.getBlock(number, true)).prefetchedTransactions;
      assert.equal(Transaction.from(inEthers).from.toLowerCase(), CALLBACK_SENDER);
      assert.equal((await inEthers.wait()).status, 1);

      const viem = createPublicClient({ transport: http(client.url) });
      const block = await viem.getBlock({ blockNumber: BigInt(number), includeTransactions: true });
      const [inViem] = block.transactions;
      const serializedTransaction = serializeTransaction({ ...inViem, data: inViem.input });
      assert.equal(
        (await recoverTransactionAddress({ serializedTransaction })).toLowerCase(),
        CALLBACK_SENDER,
      );
      assert.equal((await viem.getTransactionReceipt({ hash })).status, 'success');

      const cast = (...words) =>
        new Program(foundryBinary('cast'), [...words, '--rpc-url', client.url]).succeeds();
      assert.match(await cast('block', number, '--full'), new RegExp(hash));
      assert.match(await cast('tx', hash, 'from'), new RegExp(CALLBACK_SENDER, 'i'));
      assert.match(await cast('receipt', hash), /status +1/);
    });

    it('trace with the gas of their receipts', async () => {
      const tracer = { tracer: 'callTracer' };
      const errors = [];
      for (const { transactionHash: hash, blockNumber, transactionIndex } of callbacks) {
        const trace = await client.call('debug_traceTransaction', hash, tracer);
        const whole = await client.call('debug_traceBlockByNumber', blockNumber, tracer);
        assert.deepEqual(whole[Number(transactionIndex)].result, trace);
        assert.equal(trace.gasUsed, (await client.receipt(hash)).gasUsed);
        assert.equal(trace.calls[0].from, RANDOMNESS.address);
        errors.push(trace.calls[0].error?.split(':')[0]);
      }
      assert.deepEqual(errors.filter(Boolean), ['execution reverted', 'invalid opcode']);
    });
  });

  it("serve a Chainlink consumer from the devnet's coordinator, on a wallet's own estimates", async () => {
    const abi = new Interface(artifactOf('vrf/VRFCoordinator').abi);
    const coordinator = { address: DEVNET_VRF_COORDINATOR_ADDRESS, abi };
    const { Subscriber } = compileSolidity(
      new URL('../../contracts/VrfConsumers.sol', import.meta.url),
    );
    const consumer = await client.deploy(Subscriber, coordinator.address);
    const wallet = new Wallet(toHex(SIGNERS[1].secretKey), provider);
    async function send({ address, abi }, name, inputs = [], value = 0n) {
      const data = abi.encodeFunctionData(name, inputs);
      return (await wallet.sendTransaction({ to: address, data, value })).wait();
    }
    const { subId } = abi.parseLog((await send(coordinator, 'createSubscription')).logs[0]).args;
    await send(coordinator, 'fundSubscriptionWithNative', [subId], ETHER);
    await send(coordinator, 'addConsumer', [subId, consumer.address]);
    const { blockNumber } = await send(consumer, 'draw', [subId, 100_000, 2]);
    await blockAt(client.url, blockNumber + 1);
    const answers = await client.events(consumer, 'Got', blockNumber);
    assert.deepEqual(
      answers.map((log) => Number(log.blockNumber)),
      [blockNumber + 1],
    );
  });
});

describe('a network that upgrades from protocol version 1', function () {
  this.timeout(240_000);
  let devnet;
  after(() => devnet?.stop());

  it('keeps its results, and calls back from then on', async () => {
    devnet = await startTestDevnet({ validators: 1, protocolVersion: 1, epochSeconds: 2 });
    const client = new Client(devnet.rpcUrl);
    // The first account owns the validator, and votes with nonces of its own.
    const signer = SIGNERS[5];
    const [old] = await client.send(client.invoke(RANDOMNESS, 'request', [], { signer }));
    await blockAt(client.url, Number(old.blockNumber) + 1);
    const result = await client.read(RANDOMNESS, 'result', 1);

    await upgradeDevnet(client.url);
    const quote = () => client.read(RANDOMNESS, 'callbackFee', 0);
    const value = await until('version 2 has begun', quote, 200_000);
    const [asked] = await client.send(
      client.invoke(RANDOMNESS, 'requestWithCallback', [0], { signer, value }),
    );
    await blockAt(client.url, Number(asked.blockNumber) + 1);
    const calledBack = await client.events(RANDOMNESS, 'CalledBack');
    assert.deepEqual(
      calledBack.map(({ args }) => args.id),
      [2n],
    );
    assert.equal(await client.read(RANDOMNESS, 'result', 1), result);
  });
});

describe('1,000 requests in one block', function () {
  this.timeout(240_000);
  let devnet;
  after(() => devnet?.stop());

  it('get one callback each, across a restart, while payments go on', async () => {
    // The requests need more than a devnet's 30 million gas. Each callback burns a million.
    const config = { gasLimit: 90_000_000 };
    devnet = await startTestDevnet(
      await writeDevnet({ validators: 4, protocolVersion: 2, config }),
    );
    const [asked, restarted] = devnet.validators;
    const client = new Client(asked.rpcUrl);
    const requester = await client.deploy(probe('Requester'));
    const inputs = [1000, 1_000_000, BEHAVIOUR.burnGas];
    const [request] = await client.send(
      client.invoke(requester, 'request', inputs, { gas: 90_000_000, value: 10n * ETHER }),
    );
    assert.equal(request.status, '0x1');
    const first = Number(request.blockNumber);

    await blockAt(restarted.rpcUrl, first + 1);
    await Promise.all(devnet.validators.map((validator) => validator.kill()));
    await Promise.all(devnet.validators.map((validator) => validator.start()));
    const payments = [];
    while ((await client.read(RANDOMNESS, 'queueLength')) > 0n) {
      payments.push(...(await client.send(client.sign({}, SIGNERS[1]))));
    }

    const events = await client.events(RANDOMNESS, 'CalledBack', first);
    const ids = events.map(({ args }) => Number(args.id));
    assert.deepEqual(
      ids,
      Array.from({ length: 1000 }, (_, index) => index + 1),
    );
    const last = Number(events.at(-1).blockNumber);
    const among = payments.filter(({ blockNumber }) => Number(blockNumber) < last).length;
    console.log(`      they took ${last - first} blocks, with ${among} payments among them`);
    assert(among >= 2);
    const blocks = await Promise.all(devnet.validators.map(({ rpcUrl }) => blockAt(rpcUrl, last)));
    assert.equal(new Set(blocks.map(({ hash }) => hash)).size, 1);
  });
});
