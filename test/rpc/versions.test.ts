import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';
import { concat, getBytes, Interface, toBeHex } from 'ethers';
import { Participant } from '../../src/consensus/epoch/participant.js';
import { crsSetOf } from '../../src/consensus/model/epoch.js';
import { GOVERNANCE_ADDRESS, governanceAbi } from '../../src/index.js';
import { CALLBACK_SENDER } from '../../src/transaction/callback-sender.js';
import { probe, specOf } from '../support/callback-chain.js';
import { TEST_VALIDATOR } from '../support/chain.js';
import { P256_ADDRESS, signedByPasskey } from '../support/passkey.js';
import { hex, word } from '../support/probe.js';
import { startRpcNode, type RpcNode } from '../support/rpc-node.js';
import { ETHER } from '../support/signer.js';

const COUNTS_LEADING_ZEROS = { data: '0x60011e5f5260205ff3' };
const VERIFIES = { to: P256_ADDRESS, data: signedByPasskey() };

/** What each method that runs code makes of CLZ and of a P-256 signature, in or after this block. */
async function observe({ call }: RpcNode, number: number) {
  const block = hex(number);
  const textOf = (answer) => answer.catch(({ message }) => message);
  const both = (ask) =>
    Promise.all([COUNTS_LEADING_ZEROS, VERIFIES].map((each) => textOf(ask(each))));
  const simulate = (each) =>
    call('eth_simulateV1', { blockStateCalls: [{ calls: [each] }] }, block);
  const traced = await both((each) =>
    call('debug_traceCall', each, block, { tracer: 'callTracer' }),
  );
  const listed = await both((each) => call('eth_createAccessList', each, block));
  const simulated = (await both(simulate)).map(([{ calls }]) => calls[0]);
  const estimated = await both((each) => call('eth_estimateGas', each, block));
  const plainGas = Number(
    await call('eth_estimateGas', { ...VERIFIES, to: toBeHex(0x101, 20) }, block),
  );
  return {
    within: {
      called: await both((each) => call('eth_call', each, block)),
      traced: traced.map(({ output = '0x', error }) => error ?? output),
      listed: [listed[0].error, listed[1].gasUsed > plainGas],
    },
    after: {
      simulated: simulated.map(
        ({ returnData, error }) => error?.message.replace(/^vm.*?: /, '') ?? returnData,
      ),
      estimated: [
        estimated[0].startsWith('0x') ? undefined : estimated[0],
        estimated[1] > plainGas,
      ],
    },
  };
}

function expected(outputs, error, isCharged) {
  return {
    within: { called: outputs, traced: outputs, listed: [error, isCharged] },
    after: { simulated: outputs, estimated: [error, isCharged] },
  };
}

const PRAGUE = expected(['invalid opcode: CLZ', '0x'], 'invalid opcode: CLZ', false);
const OSAKA = expected([word(255), word(1)], undefined, true);

describe('RPC across an upgrade from protocol version 1 to 2', () => {
  let node: RpcNode, participant, lastOld: number, oldReceipts, configs;

  const tick = (afterMs) => node.mine(participant.duties(node.store.ledger()), { afterMs });

  async function endEpoch() {
    for (let blocks = 0; !node.store.ledger().closing; blocks++) {
      assert(blocks < 20, 'the epoch is overdue');
      await tick(10_000);
    }
    await node.mine([], { nextKey: crsSetOf(node.store.ledger().next!).publicKey });
  }

  const runBoth = async () => [
    await node.transact({ to: '0x', ...COUNTS_LEADING_ZEROS }),
    await node.transact(VERIFIES),
  ];

  before(async () => {
    node = await startRpcNode({ spec: await specOf({ protocolVersion: 1 }), archive: true });
    participant = new Participant(node.store.genesisHash, TEST_VALIDATOR);
    oldReceipts = await runBoth();
    const proposal = [TEST_VALIDATOR.identity.address, [[0, 2]]];
    const data = new Interface(governanceAbi).encodeFunctionData('propose', proposal);
    assert.equal((await node.transact({ to: GOVERNANCE_ADDRESS, data })).status, '0x1');
    configs = { approved: await node.call('eth_config') };
    await endEpoch();
    await tick(1000);
    configs.scheduled = await node.call('eth_config');
    await endEpoch();
    lastOld = node.store.head().number;
    configs.handedOver = await node.call('eth_config');
    await tick(3000);
    await tick(3000);
  });
  after(() => node.close());

  it('runs code under the rules of the block that it runs in', async () => {
    assert.deepEqual(await observe(node, lastOld - 1), PRAGUE);
    assert.deepEqual(await observe(node, lastOld), { within: PRAGUE.within, after: OSAKA.after });
    assert.deepEqual(await observe(node, lastOld + 1), OSAKA);
  });

  it('changes rules within a simulation, and with an overridden number', async () => {
    const blockStateCalls = [{ calls: [VERIFIES] }, { calls: [VERIFIES] }];
    const blocks = await node.call('eth_simulateV1', { blockStateCalls }, hex(lastOld - 1));
    assert.deepEqual(
      blocks.map(({ calls }) => calls[0].returnData),
      ['0x', word(1)],
    );
    const later = { number: hex(lastOld + 1) };
    assert.equal(await node.call('eth_call', VERIFIES, '0x1', null, later), word(1));
  });

  it('traces old and new transactions as they ran', async () => {
    const outputs = [];
    for (const { transactionHash, gasUsed } of [...oldReceipts, ...(await runBoth())]) {
      const frame = await node.call('debug_traceTransaction', transactionHash, {
        tracer: 'callTracer',
      });
      assert.equal(frame.gasUsed, gasUsed);
      outputs.push(frame.error ?? frame.output ?? '0x');
    }
    assert.deepEqual(outputs, [...PRAGUE.within.traced, ...OSAKA.within.traced]);
  });

  it('announces the fork in eth_config, and then gives its real time', async () => {
    const { store } = node;
    const prague = configs.approved.current;
    assert.deepEqual(configs.approved, { current: prague, next: null, last: null });
    assert.deepEqual([prague.activationTime, Object.keys(prague.precompiles).length], [0, 17]);
    assert.equal(prague.forkId, toBeHex(crc32(getBytes(store.genesisHash)), 4));
    const osakaAt = (activationTime) => ({
      ...prague,
      activationTime,
      forkId: toBeHex(crc32(getBytes(concat([store.genesisHash, toBeHex(activationTime, 8)]))), 4),
      precompiles: { ...prague.precompiles, P256VERIFY: P256_ADDRESS },
    });
    const announcing = (next) => ({ current: prague, next, last: next });
    assert.deepEqual(configs.scheduled, announcing(osakaAt(store.epoch(1)!.startMs / 1000 + 60)));
    assert.deepEqual(configs.handedOver, announcing(osakaAt(store.header(lastOld)!.timestamp)));
    const current = osakaAt(store.header(lastOld + 1)!.timestamp);
    assert.deepEqual(await node.call('eth_config'), { current, next: null, last: null });
  });
});

describe('RPC on a network that began with protocol version 2', () => {
  let node: RpcNode;

  before(async () => (node = await startRpcNode({ spec: await specOf({ protocolVersion: 2 }) })));
  after(() => node.close());

  it('runs Osaka from genesis, and says so', async () => {
    assert.deepEqual(await observe(node, 0), OSAKA);
    const { current, next } = await node.call('eth_config');
    assert.deepEqual(
      [current.activationTime, current.precompiles.P256VERIFY, next],
      [0, P256_ADDRESS, null],
    );
  });

  it('traces a randomness callback, and the transaction behind it', async () => {
    const { abi, bytecode } = probe('Requester');
    const { contractAddress: to } = await node.transact({ to: '0x', data: bytecode });
    const data = new Interface(abi).encodeFunctionData('request', [1, 100_000, 0]);
    await node.transact({ to, data, value: ETHER });
    await node.transact();
    const receipts = await node.call('eth_getBlockReceipts', 'latest');
    assert.deepEqual(
      receipts.map(({ from }) => from),
      [CALLBACK_SENDER, node.signers[0].address],
    );

    const traceWith = async (tracer, tracerConfig = {}) =>
      (await node.call('debug_traceBlockByNumber', 'latest', { tracer, tracerConfig })).map(
        ({ result }) => result,
      );
    const frames = await traceWith('callTracer', { withLog: true });
    assert.deepEqual(
      frames.map(({ gasUsed }) => gasUsed),
      receipts.map(({ gasUsed }) => gasUsed),
    );
    const called = frames[0].calls.find((frame) => frame.to === to);
    assert.deepEqual([called.gas, called.logs[0].data], [hex(100_000), receipts[0].logs[0].data]);
    const [{ pre, post }] = await traceWith('prestateTracer', { diffMode: true });
    const paid = BigInt(pre[CALLBACK_SENDER].balance) - BigInt(post[CALLBACK_SENDER].balance);
    assert.equal(paid, BigInt(receipts[0].gasUsed) * BigInt(receipts[0].effectiveGasPrice));
  });
});
