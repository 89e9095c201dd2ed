import assert from 'node:assert/strict';
import { runTx } from '@ethereumjs/vm';
import { id, Transaction, Wallet } from 'ethers';
import { fromHex, toHex } from '../../src/encoding/hex.js';
import { BlockRunner } from '../../src/execution/block-runner.js';
import { vmBefore } from '../../src/execution/vm-at.js';
import { CALLBACK_SENDER, CALLBACK_SENDER_KEY } from '../../src/transaction/callback-sender.js';
import { decodeTransaction } from '../../src/transaction/decode.js';
import { BEHAVIOUR, CallbackChain, eventsOf, probe, SIGNERS } from '../support/callback-chain.js';
import { artifactOf, RANDOMNESS } from '../support/contract-chain.js';
import { ETHER, GWEI, Signer } from '../support/signer.js';

const BLOCK_GAS = 30_000_000;
const STRANGER = `0x${'57'.repeat(20)}`;
const impostor = new Signer(fromHex(CALLBACK_SENDER_KEY), 23737);
const calledBack = ({ transactions }) => eventsOf(transactions, RANDOMNESS, 'CalledBack');
const idsOf = (block) => calledBack(block).map((event) => Number(event.id));
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

describe('randomness callbacks', () => {
  let net, requester;
  async function open(config?, accounts?) {
    net = await CallbackChain.open(config, accounts);
    requester = await net.deploy(probe('Requester'));
  }
  afterEach(() => net.chain.close());

  /** By default it prepays exactly the fee. */
  async function request(count, gasLimit, behaviour = BEHAVIOUR.report, fields = {}) {
    const value = BigInt(count) * (await net.fee(gasLimit));
    return net.call(requester, 'request', [count, gasLimit, behaviour], { value, ...fields });
  }

  it('runs first in the next block, as a type 2 transaction from the published key', async () => {
    await open();
    const fee = await net.fee(50_000);
    const asked = await net.mine(await request(1, 50_000));
    assert.deepEqual([idsOf(asked), asked.backlog, asked.congested], [[], true, false]);
    const payment = net.sign({});
    const block = await net.mine(payment);
    const [callback, second] = block.transactions;
    assert.deepEqual([second.hash, block.backlog], [payment.hash, false]);

    const parsed = Transaction.from(toHex(callback.raw));
    assert.equal(parsed.from, new Wallet(id('dexon callback sender')).address);
    assert.deepEqual(
      [parsed.type, parsed.maxFeePerGas, parsed.maxPriorityFeePerGas],
      [2, GWEI, 0n],
    );
    assert.equal(parsed.gasLimit * GWEI, fee);
    const [called] = eventsOf([callback], requester, 'Called');
    assert.equal(called.result, await net.read(RANDOMNESS, 'result', 1));
    assert.deepEqual(idsOf(await net.mine()), []);
  });

  it('gives a callback all of its gas, however little or much it asked for', async () => {
    await open();
    const limits = [10_000, 100_000, 2_000_000];
    for (const limit of limits) await net.mine(await request(1, limit));
    await net.mine();
    const transactions = range(1, net.store.head().number).flatMap((n) =>
      net.store.transactions(n),
    );
    const seen = eventsOf(transactions, requester, 'Called').map(({ gas }) => Number(gas));
    const entryCosts = limits.map((limit, index) => limit - seen[index]);
    assert.equal(new Set(entryCosts).size, 1);
    assert(entryCosts[0] < 500, String(entryCosts));
  });

  it('serves a requester whose code is delegated, even if that burns all its gas', async () => {
    const delegate = { balance: 0n, code: fromHex('0xfe') };
    const delegator = { balance: ETHER, code: fromHex(`0xef0100${STRANGER.slice(2)}`) };
    await open(
      {},
      new Map([
        [STRANGER, delegate],
        [SIGNERS[1].address, delegator],
      ]),
    );
    for (const limit of [0, 1, 62, 2_000_000]) {
      const fields = { signer: SIGNERS[1], value: await net.fee(limit), gas: 300_000 };
      await net.send(RANDOMNESS, 'requestWithCallback', [limit], fields);
      const block = await net.mine();
      assert(block.transactions[0].succeeded);
      assert.equal(calledBack(block)[0].succeeded, false);
      assert(block.transactions[0].gasUsed > limit + 30_000);
    }
  });

  it('refuses a short fee, too much gas, and a call back from anyone else', async () => {
    await open({}, new Map([[SIGNERS[1].address, { balance: 2n ** 193n }]]));
    const ask = (limit, value, signer?) =>
      net.call(RANDOMNESS, 'requestWithCallback', [limit], { value, signer });
    const fee = await net.fee(2_000_000);
    const sent = [
      ask(2_000_000, fee),
      ask(2_000_000, fee - 1n),
      ask(2_000_001, 2n * fee),
      ask(0, 2n ** 192n, SIGNERS[1]),
    ];
    await net.mine(...sent);
    const succeeded = sent.map(({ hash }) => net.store.transaction(hash).succeeded);
    assert.deepEqual(succeeded, [true, false, false, false]);

    await net.mine(await request(1, 200_000, BEHAVIOUR.callBackNext), await request(1, 10_000));
    const outcomes = calledBack(await net.mine()).map((event) => event.succeeded);
    assert.deepEqual(outcomes, [false, true]);
  });

  it('lets no callback harm another, and tries none twice', async () => {
    await open();
    await net.mine(net.sign({ to: requester.address, value: ETHER, gas: 100_000 }));
    const sent = [];
    for (const name of ['revert', 'burnGas', 'requestAgain', 'returnMuch']) {
      sent.push(await request(1, 2_000_000, BEHAVIOUR[name]), await request(1, 10_000));
    }
    await net.mine(...sent);
    const block = await net.mine(net.sign({}));
    const outcomes = calledBack(block).map((event) => event.succeeded);
    assert.deepEqual(outcomes, [false, true, false, true, true, true, true, true]);
    assert.deepEqual(
      block.transactions.map((each) => each.succeeded),
      Array(9).fill(true),
    );
    assert.equal(await net.read(RANDOMNESS, 'result', 1), calledBack(block)[0].result);
    assert.deepEqual([idsOf(await net.mine()), idsOf(await net.mine())], [[9], []]);
  });

  it('goes on past a callback that the EVM refuses, and credits all that it prepaid', async () => {
    await open();
    const game = await net.deploy(probe('OneInFour'));
    await net.mine(net.call(game, 'byCallback', [], { value: ETHER }), await request(1, 10_000));
    const { run } = BlockRunner.prototype;
    BlockRunner.prototype.run = async () => {
      BlockRunner.prototype.run = run;
      return { reason: 'a fault of the library' };
    };
    assert.deepEqual([idsOf(await net.mine()), idsOf(await net.mine())], [[2], []]);
    assert.equal(await net.read(RANDOMNESS, 'creditOf', game.address), ETHER);
    assert.equal(net.balanceOf(CALLBACK_SENDER), 0n);
  });

  it('burns what was used, credits the rest, and pays a credit out once', async () => {
    await open();
    await net.mine(await request(2, 50_000, BEHAVIOUR.report, { value: ETHER }));
    const { transactions } = await net.mine();
    const credit = ETHER - BigInt(transactions[1].cumulativeGasUsed) * GWEI;
    assert.equal(await net.read(RANDOMNESS, 'creditOf', requester.address), credit);
    assert.deepEqual(
      [net.balanceOf(RANDOMNESS.address), net.balanceOf(CALLBACK_SENDER)],
      [credit, 0n],
    );

    await net.mine(
      await request(1, 50_000, BEHAVIOUR.report, { value: 5n * ETHER }),
      net.call(requester, 'claim', [RANDOMNESS.address]),
      net.call(requester, 'claim', [requester.address]),
    );
    assert.deepEqual(
      [net.balanceOf(requester.address), net.balanceOf(RANDOMNESS.address)],
      [credit, 5n * ETHER],
    );
  });

  it("covers a rise of the base fee without touching others' credit, and quotes the new fee", async () => {
    await open();
    const game = await net.deploy(probe('OneInFour'));
    await net.send(game, 'byCallback', [], { value: ETHER });
    await net.mine();
    const [before, fee] = [net.balanceOf(RANDOMNESS.address), await net.fee(1_000_000)];
    const burner = net.sign({ to: '0x', data: '0xfe', gas: BLOCK_GAS - 300_000 });
    const asking = await request(1, 1_000_000, BEHAVIOUR.burnGas, { gas: 300_000 });
    const { nextBaseFee } = await net.mine(burner, asking);
    assert.equal(await net.fee(1_000_000), (fee / GWEI) * nextBaseFee);

    const [callback] = (await net.mine()).transactions;
    assert(BigInt(callback.gasUsed) * nextBaseFee > fee);
    assert.equal(await net.read(RANDOMNESS, 'creditOf', requester.address), 0n);
    assert.deepEqual(
      [net.balanceOf(RANDOMNESS.address), net.balanceOf(CALLBACK_SENDER)],
      [before, 0n],
    );
  });

  it('takes half a block at most, oldest first, across a restart, with results unchanged', async () => {
    await open();
    await net.mine(await request(16, 2_000_000, BEHAVIOUR.burnGas), await request(1, 10_000));
    const first = await net.mine();
    const lastResult = await net.read(RANDOMNESS, 'result', 17);
    assert.deepEqual([idsOf(first), first.backlog], [range(1, 7), true]);
    assert.equal(await net.read(RANDOMNESS, 'queueLength'), 10n);
    assert.equal((await net.read(RANDOMNESS, 'queued', 0)).id, 8n);
    await net.chain.restart();
    assert.deepEqual(net.store.transactions(first.number), first.transactions);
    assert.deepEqual(idsOf(await net.mine()), range(8, 14));
    const last = await net.mine();
    assert.deepEqual([idsOf(last), calledBack(last).at(-1).result], [range(15, 17), lastResult]);
  });

  it('counts gas that was used, so that a large gas limit holds nobody up', async () => {
    await open();
    await net.mine(await request(40, 2_000_000));
    assert.deepEqual(idsOf(await net.mine()), range(1, 40));
  });

  it('takes turns with transactions that declare a whole block, across a restart', async () => {
    await open();
    await net.mine(await request(28, 2_000_000, BEHAVIOUR.burnGas));
    const large = [0, 1].map(() => net.sign({ gas: BLOCK_GAS }, SIGNERS[1]));
    const turns = [];
    for (let i = 0; i < 6; i++) {
      const block = await net.mine(...(i === 0 ? large : []));
      turns.push(idsOf(block).length || block.executed[0]);
      await net.chain.restart();
    }
    assert.deepEqual(turns, [7, 7, large[0].hash, 7, large[1].hash, 7]);
  });

  it('replays from the stored state with the stock runTx', async () => {
    await open({}, new Map([[CALLBACK_SENDER, { balance: 5n }]]));
    await net.mine(await request(2, 50_000), await request(1, 50_000, BEHAVIOUR.burnGas));
    const { number, transactions } = await net.mine(await request(1, 10_000));
    const machine = vmBefore(net.store, number);
    const block = machine.block(net.store.head());
    for (const { raw, gasUsed, logs } of transactions) {
      const tx = machine.transaction(decodeTransaction(raw, 23737));
      const { totalGasSpent, receipt } = await runTx(machine.vm, { tx, block });
      assert.deepEqual([Number(totalGasSpent), receipt.logs.length], [gasUsed, logs.length]);
    }
    assert.deepEqual([transactions.length, net.balanceOf(CALLBACK_SENDER)], [4, 5n]);
  });

  describe('the published key', () => {
    const funded = (fields = {}) => new Map([[CALLBACK_SENDER, { balance: ETHER, ...fields }]]);

    async function abuses(nonce = 0) {
      const authorization = await new Wallet(CALLBACK_SENDER_KEY).authorize({
        address: STRANGER,
        nonce: 1,
        chainId: 0,
      });
      const sponsored = await new Wallet(toHex(SIGNERS[1].secretKey)).signTransaction({
        ...{ type: 4, nonce, chainId: 23737, to: STRANGER, gasLimit: 100_000, maxFeePerGas: GWEI },
        authorizationList: [authorization],
      });
      return [
        impostor.sign({ nonce: 0 }),
        { raw: fromHex(sponsored) },
        impostor.sign({ nonce: 2 }),
      ];
    }

    it('signs no transaction or authorization of a user', async () => {
      await open({}, funded());
      const { executed, dropped } = await net.mine(...(await abuses()));
      const reasons = dropped.map(({ reason }) => reason.split(':')[0]).sort();
      assert.deepEqual(reasons, ['invalid authorization', 'invalid sender', 'invalid sender']);
      assert.deepEqual([executed, net.store.queue()], [[], []]);
    });

    it('is not looked for in the authorizations of a transaction that waits, which has paid nothing', async () => {
      await open({}, funded());
      const [, sponsored] = await abuses(1);
      assert.deepEqual([(await net.mine(sponsored)).dropped, net.store.queue().length], [[], 1]);
      const { dropped } = await net.mine(SIGNERS[1].sign({ nonce: 0 }));
      assert.match(dropped[0].reason, /^invalid authorization/);
    });

    it('is an ordinary key under version 1', async () => {
      await open({ protocolVersion: 1 }, funded());
      assert.equal((await net.mine(...(await abuses()))).executed.length, 3);
    });

    it('loses the code that it had under version 1, and keeps its nonce', async () => {
      await open({}, funded({ nonce: 7n, code: fromHex(`0xef0100${STRANGER.slice(2)}`) }));
      assert.equal(net.store.account(CALLBACK_SENDER).codeHash, id(''));
      await net.mine(await request(1, 10_000));
      assert.deepEqual(
        [idsOf(await net.mine()), net.store.account(CALLBACK_SENDER).nonce],
        [[1], 8n],
      );
    });
  });

  it('Dice returns the change, rolls a block later, and hears only Randomness', async () => {
    await open();
    const dice = await net.deploy(artifactOf('examples/Dice'));
    const refused = [
      net.call(dice, 'roll', [], { value: (await net.read(dice, 'fee')) - 1n }),
      net.call(dice, 'onRandomness', [1, id('six')]),
    ];
    assert.deepEqual(
      (await net.mine(...refused)).transactions.map((each) => each.succeeded),
      [false, false],
    );
    await net.send(dice, 'roll', [], { value: ETHER, signer: SIGNERS[1] });
    const [rolled] = eventsOf((await net.mine()).transactions, dice, 'Rolled');
    assert.equal(rolled.player.toLowerCase(), SIGNERS[1].address);
    await net.send(dice, 'payHouse');
    assert.deepEqual([net.balanceOf(dice.address), net.balanceOf(RANDOMNESS.address)], [0n, 0n]);
  });
});
