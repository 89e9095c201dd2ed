import assert from 'node:assert/strict';
import { runTx } from '@ethereumjs/vm';
import { getCreateAddress } from 'ethers';
import fc from 'fast-check';
import { Participant } from '../../src/consensus/epoch/participant.js';
import { crsSetOf } from '../../src/consensus/model/epoch.js';
import { SEAL_LAG } from '../../src/consensus/model/limits.js';
import { PROTOCOL_VERSION } from '../../src/consensus/model/rules.js';
import { randomnessOf } from '../../src/consensus/model/seal.js';
import { keccakHex } from '../../src/crypto/hash.js';
import { fromHex, toHex, ZERO_HASH } from '../../src/encoding/hex.js';
import { nextBaseFee } from '../../src/execution/base-fee.js';
import { BlockRunner } from '../../src/execution/block-runner.js';
import { genesisHashOf } from '../../src/execution/genesis-block.js';
import { openChain } from '../../src/execution/open-chain.js';
import { slotOf } from '../../src/execution/state/overlay.js';
import { vmAt, vmBefore } from '../../src/execution/vm-at.js';
import { KEY } from '../../src/storage/keys.js';
import { StorageError } from '../../src/storage/storage-error.js';
import { HISTORY_ADDRESS, STAKING_ADDRESS } from '../../src/system/addresses.js';
import { decodeTransaction } from '../../src/transaction/decode.js';
import {
  makeJob,
  TEST_VALIDATOR,
  TestChain,
  testSpec,
  type TestChainOptions,
} from '../support/chain.js';
import { ETHER, GWEI, Signer } from '../support/signer.js';
import { LOG_TOP, push } from './programs.js';

const CHAIN_ID = 23737;
const alice = Signer.named('alice', CHAIN_ID);
const BOB = `0x${'b0'.repeat(20)}` as const;

/** Creation code that logs what each piece leaves on the stack. */
const logging = (nonce: number, ...pieces: string[]) =>
  alice.sign({
    nonce,
    to: '0x',
    gas: 300_000,
    data: `0x${pieces.map((each) => each + LOG_TOP).join('')}`,
  });

describe('the executor', () => {
  const opened: TestChain[] = [];
  afterEach(() => Promise.all(opened.splice(0).map((chain) => chain.close())));

  async function open(options: TestChainOptions = {}, config = {}) {
    const spec = await testSpec(new Map([[alice.address, { balance: 100n * ETHER }]]));
    const epoch = { ...spec.epoch, config: { ...spec.epoch.config, ...config } };
    opened.push(await TestChain.open({ ...options, spec: { ...spec, epoch } }));
    return opened.at(-1)!;
  }

  const topicsOf = (chain, { hash }) =>
    chain.store.transaction(hash).logs.map((log) => log.topics[0]);

  it("shows contracts the seal's randomness and earlier hashes, stored or not yet", async () => {
    const chain = await open();
    const history = `60015f52 60205f60205f ${push(BigInt(HISTORY_ADDRESS))} 5afa 5f51`.replaceAll(
      ' ',
      '',
    );
    const reader = logging(0, '44', '600140', history);
    const first = chain.job();
    const second = makeJob([reader.raw], {
      number: 2,
      epoch: 0,
      timeMs: chain.spec.genesisTimeMs + 1500,
      anchor: first.seal.anchor,
    });
    const outcomes = await Promise.all([first, second].map((job) => chain.chain.execute(job)));
    assert.deepEqual(topicsOf(chain, reader), [
      randomnessOf(second.seal),
      outcomes[0].hash,
      outcomes[0].hash,
    ]);
    assert.equal(chain.store.head().mixHash, keccakHex(second.seal.signature));
  });

  it('burns the base fee, and pays tips to Staking', async () => {
    const chain = await open();
    await chain.deliver();
    const before = chain.store.account(STAKING_ADDRESS).balance;
    const outcome = await chain.deliver([
      alice.sign({ nonce: 0, to: BOB, value: 5n, tip: 3n }).raw,
    ]);
    assert.equal(chain.store.account(STAKING_ADDRESS).balance - before, 3n * 21_000n);
    assert.equal(
      chain.store.account(alice.address).balance,
      100n * ETHER - 5n - (GWEI + 3n) * 21_000n,
    );
    assert.deepEqual(outcome.debited, [alice.address]);
  });

  it('moves the base fee as EIP-1559 does, down to its floor', () => {
    const next = (baseFeePerGas, gasUsed) =>
      nextBaseFee({ baseFeePerGas, gasUsed, gasLimit: 200 }, 1n);
    assert.deepEqual(
      [next(801n, 200), next(801n, 100), next(801n, 0), next(1n, 101), next(1n, 0)],
      [901n, 801n, 701n, 2n, 1n],
    );
    assert.equal(nextBaseFee({ baseFeePerGas: 800n, gasUsed: 0, gasLimit: 200 }, 750n), 750n);
  });

  it('carries over what does not fit, and says that it has a backlog', async () => {
    const chain = await open({}, { gasLimit: 50_000 });
    const sent = [2, 1, 0].map((nonce) => alice.sign({ nonce }));
    const first = await chain.deliver(sent.map(({ raw }) => raw));
    assert.deepEqual([first.executed, first.backlog], [[sent[2].hash, sent[1].hash], true]);
    const second = await chain.deliver();
    assert.deepEqual([second.executed, second.backlog], [[sent[0].hash], false]);
    assert.deepEqual(chain.store.transaction(sent[0].hash)!.raw, sent[0].raw);
  });

  it('commits to the queue in the block hash', async () => {
    const chains = [await open(), await open()];
    await chains[0].deliver([alice.sign({ nonce: 1 }).raw]);
    await chains[1].deliver();
    const [a, b] = chains.map(({ store }) => store.head());
    assert.equal(a.stateRoot, b.stateRoot);
    assert.notEqual(a.hash, b.hash);
  });

  it('drops, with a reason, whatever a Byzantine proposer packs', async () => {
    const chain = await open();
    const good = alice.sign({ nonce: 0 });
    const bad = [
      [new Uint8Array(), /too short/],
      [Uint8Array.of(3, 0xc0), /no blob transactions/],
      [new Signer(alice.secretKey, 1).sign({ nonce: 1 }).raw, /invalid chain id/],
      [alice.sign({ nonce: 1, gas: 20_999 }).raw, /intrinsic gas too low/],
      [alice.sign({ nonce: 1, gas: 2n ** 64n - 1n }).raw, /exceeds block gas limit/],
      [alice.sign({ nonce: 1, tip: 0n, feeCap: GWEI - 1n }).raw, /less than block base fee/],
      [alice.sign({ nonce: 0, value: 1n }).raw, /nonce too low/],
      [Signer.named('poor', CHAIN_ID).sign({ nonce: 0 }).raw, /insufficient funds/],
    ] as const;
    const outcome = await chain.deliver([
      good.raw,
      good.raw,
      Uint8Array.of(0x80, 1),
      ...bad.map(([raw]) => raw),
    ]);
    assert.deepEqual([outcome.executed, outcome.dropped.length], [[good.hash], bad.length]);
    for (const [raw, reason] of bad) assert.match(chain.store.dropReason(keccakHex(raw))!, reason);
    const again = await chain.deliver([good.raw]);
    assert.deepEqual([again.executed, again.dropped], [[], []]);
  });

  it('is not stopped by mangled transactions or random code', async () => {
    const chain = await open();
    const { raw } = logging(0, '44');
    const mangled = fc
      .tuple(fc.nat(raw.length - 1), fc.nat(255))
      .map(([at, byte]) => raw.with(at, byte));
    const system = fc.uint8Array().map((bytes) => Uint8Array.of(0x80, ...bytes));
    await chain.deliver(
      fc.sample(fc.oneof(mangled, system, fc.uint8Array()), { seed: 1, numRuns: 600 }),
    );
    const nonce = Number(chain.store.account(alice.address).nonce);
    const codes = fc.sample(fc.uint8Array({ maxLength: 40, size: 'max' }), {
      seed: 1,
      numRuns: 250,
    });
    const sent = codes.map((code, i) =>
      alice.sign({
        nonce: nonce + i,
        to: '0x',
        gas: 100_000,
        data: `0x${'585f19'.repeat(4)}${toHex(code).slice(2)}`,
      }),
    );
    assert.deepEqual(
      (await chain.deliver(sent.map(({ raw }) => raw))).executed,
      sent.map(({ hash }) => hash),
    );
  });

  it('gives the same blocks after restarts, and in its own thread with jobs pipelined', async () => {
    const [steady, restarted, threaded] = [
      await open(),
      await open(),
      await open({ worker: true }),
    ];
    const [jobs, outcomes] = [[], []];
    for (const nonces of [[3, 1], [], [0], [5], [2, 4], []]) {
      jobs.push(steady.job(nonces.map((nonce) => logging(nonce, '44').raw)));
      outcomes.push(await steady.chain.execute(jobs.at(-1)));
      await restarted.restart();
      assert.equal((await restarted.chain.execute(jobs.at(-1))).hash, outcomes.at(-1).hash);
    }
    assert.deepEqual(await Promise.all(jobs.map((job) => threaded.chain.execute(job))), outcomes);
    assert.equal(threaded.store.account(alice.address).nonce, 6n);
    assert.deepEqual(restarted.store.ledger(), steady.store.ledger());
  });

  it('hands over to the next epoch by system messages, with a restart before each block', async () => {
    const chain = await open();
    const participant = new Participant(chain.chain.genesisHash, TEST_VALIDATOR);
    while (!chain.store.ledger().closing) {
      assert(chain.store.head().number < 20, 'the epoch is overdue');
      await chain.deliver(participant.duties(chain.store.ledger()), { afterMs: 10_000 });
      await chain.restart();
    }
    const next = chain.store.ledger().next!;
    const { number } = await chain.deliver([], { nextKey: crsSetOf(next).publicKey });
    await chain.restart();
    assert.equal(chain.store.epoch(0)!.lastBlock, number);
    assert.deepEqual(chain.store.epoch(1), {
      epoch: next,
      firstBlock: number + 1,
      lastBlock: undefined,
      startMs: chain.store.head().timestampMs,
    });
    assert.deepEqual(chain.store.ledger().roster, []);
    await chain.deliver();
    assert.equal(chain.store.head().epoch, 1);
  });

  it('reports no block after a write has failed, and goes on from the disk after a restart', async () => {
    const chain = await open();
    const { db } = chain.store;
    const batch = db.batch.bind(db);
    db.batch = () => {
      db.batch = batch;
      return { ...batch(), write: () => Promise.reject(new StorageError('full')) };
    };
    const place = { epoch: 0, timeMs: chain.spec.genesisTimeMs, anchor: chain.chain.genesisHash };
    const jobs = [1, 2, 3].map((number) =>
      makeJob([alice.sign({ nonce: number - 1 }).raw], { ...place, number }),
    );
    await Promise.all(jobs.map((job) => assert.rejects(chain.chain.execute(job), /full/)));
    await chain.restart();
    for (const job of jobs) assert.equal((await chain.chain.execute(job)).executed.length, 1);
  });

  it('stops for good at a seal that vouches for another chain, and keeps the blocks before', async () => {
    const chain = await open({ worker: true });
    const place = { epoch: 0, timeMs: chain.spec.genesisTimeMs, anchor: chain.chain.genesisHash };
    const results = await Promise.allSettled(
      [1, 2, 3, 4, 5].map((number) => chain.chain.execute(makeJob([], { ...place, number }))),
    );
    assert.equal(results.filter(({ status }) => status === 'fulfilled').length, SEAL_LAG);
    await assert.rejects(chain.deliver(), {
      name: 'UserError',
      message: /for block 1, but the network sealed/,
    });
    await chain.restart();
    assert.equal((await chain.deliver()).number, SEAL_LAG + 1);
  });

  it('stops at a protocol version that it does not know', async () => {
    await assert.rejects(
      open({}, { protocolVersion: PROTOCOL_VERSION + 1 }).then((chain) => chain.deliver()),
      new RegExp(`protocol version ${PROTOCOL_VERSION + 1}.*Upgrade`),
    );
  });

  it('stops, rather than fail a transaction, when its state is damaged', async () => {
    const chain = await open();
    await chain.deliver([alice.sign({ nonce: 0, to: '0x', gas: 99_000, data: '0x60015ff3' }).raw]);
    const batch = chain.store.db.batch();
    batch.del(KEY.code(keccakHex(Uint8Array.of(0))));
    await batch.write();
    await chain.restart();
    const to = getCreateAddress({ from: alice.address, nonce: 0 });
    await assert.rejects(
      chain.deliver([alice.sign({ nonce: 1, to }).raw]),
      /is damaged \(the code/,
    );
    assert.equal(chain.store.head().number, 1);
  });

  it("refuses another network's folder, and every field of the spec names the network", async () => {
    const chain = await open();
    const { spec } = chain;
    const others = [
      { ...spec, chainId: 1 },
      { ...spec, genesisTimeMs: spec.genesisTimeMs + 1 },
      { ...spec, minBaseFee: 1n },
      { ...spec, epoch: { ...spec.epoch, crs: ZERO_HASH } },
      await testSpec(),
    ];
    assert.equal(genesisHashOf(spec), chain.chain.genesisHash);
    for (const other of others)
      await assert.rejects(openChain(chain.dir, other), /holds another network/);
  });

  it("replays a stored block's transactions exactly, after its system calls", async () => {
    const chain = await open();
    const history = `5f5f52 60205f60205f ${push(BigInt(HISTORY_ADDRESS))} 5afa 5f51`.replaceAll(
      ' ',
      '',
    );
    const sent = [logging(0, history, '44'), logging(1, '3331', '4131', '5f40')];
    await chain.deliver(sent.map(({ raw }) => raw));
    await chain.deliver();
    const machine = vmBefore(chain.store, 1);
    const block = machine.block(chain.store.header(1)!);
    for (const stored of chain.store.transactions(1)) {
      const tx = machine.transaction(decodeTransaction(stored.raw, CHAIN_ID, stored.sender));
      const { totalGasSpent, receipt } = await runTx(machine.vm, { tx, block });
      assert.equal(Number(totalGasSpent), stored.gasUsed);
      assert.deepEqual(
        receipt.logs.map(([, [topic]]) => toHex(topic)),
        topicsOf(chain, stored),
      );
    }
    assert.equal(topicsOf(chain, sent[0])[0], chain.chain.genesisHash);
  });

  it('undoes and refuses a transaction that throws, unless memory ran out', async () => {
    const { store } = await open();
    const machine = vmAt(store, 0);
    const runner = new BlockRunner(machine, store.head());
    const transaction = decodeTransaction(logging(0, '44').raw, CHAIN_ID);
    const expected = await new BlockRunner(vmAt(store, 0), store.head()).run(transaction);
    // A throw from our own EVM only hands the transaction to the library.
    machine.translates = () => assert.fail('a bug of ours');
    machine.state.checkpoint();
    assert.deepEqual(await runner.run(transaction), expected);
    assert.match(String(machine.lastGiveUp), /a bug of ours/);
    machine.state.revert();

    machine.evm.runCall = () => Promise.reject(new TypeError('a bug'));
    assert.deepEqual(await runner.run(transaction), { reason: 'a bug' });
    assert.deepEqual(machine.state.changes(), []);
    machine.evm.runCall = () => Promise.reject(new RangeError('Array buffer allocation failed'));
    await assert.rejects(runner.run(transaction), /ran out of memory/);
  });

  it('runs code at the heights where Ethereum had its forks', async () => {
    const machine = vmAt((await open()).store, 0);
    for (const number of [0, 1_920_000, 12_965_000, 15_537_394]) {
      const block = machine.block({ ...opened[0].store.head(), number });
      const { logs } = await machine.evm.runCode({ block, code: fromHex(`0x43${LOG_TOP}`) });
      assert.equal(toHex(logs![0][1][0]), slotOf(BigInt(number)));
    }
  });
});
