import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { toHex } from '../../src/encoding/hex.js';
import { hex, PROBE, probeAt, word } from '../support/probe.js';
import { startRpcNode, type RpcNode } from '../support/rpc-node.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 1);
const SEED = Number(process.env.FUZZ_SEED ?? 4);

/** Values that are mostly well formed, so that they get past the parsers, and often extreme. */
function arbitraries({ contract, sender, hashes, calls }) {
  const some = (fields) => fc.record(fields, { requiredKeys: [] });
  const few = (item) => fc.array(item, { maxLength: 3 });
  const edges = [0n, 1n, 2n, 21_000n, 10n ** 10n, 2n ** 53n - 1n, 2n ** 64n - 1n, 2n ** 256n - 1n];
  const amount = fc
    .oneof(fc.constantFrom(...edges.slice(0, 5)), fc.constantFrom(...edges))
    .map(hex);
  const low = (number) => `0x${number.toString(16).padStart(40, '0')}`;
  const address = fc.constantFrom(
    contract,
    sender,
    ...[0, 1, 4, 5, 8, 11, 0xd001, 0xd003].map(low),
  );
  const hash = fc.constantFrom(word(0), word(1), ...hashes);
  const data = fc.oneof(fc.constantFrom(...calls), fc.uint8Array({ maxLength: 40 }).map(toHex));
  const block = fc.oneof(fc.constantFrom('latest', 'pending', 'earliest', '0x1'), amount, hash);
  const authorization = fc.record({
    ...{ address, chainId: amount, nonce: amount, r: amount, s: amount },
    yParity: fc.constantFrom('0x0', '0x1', '0xff'),
  });
  const rare = (value) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 4 }, value);
  const call = some({
    ...{ from: address, to: address, data, type: rare(fc.nat(5)), chainId: rare(amount) },
    ...{ gas: rare(amount), value: rare(amount), nonce: rare(amount), gasPrice: rare(amount) },
    ...{ maxFeePerGas: rare(amount), maxPriorityFeePerGas: rare(amount) },
    accessList: few(fc.record({ address, storageKeys: few(hash) })),
    authorizationList: rare(few(authorization)),
  });
  const slots = fc.dictionary(hash, hash, { maxKeys: 2 });
  const account = some({
    ...{ balance: amount, nonce: amount, code: data, stateDiff: slots, state: rare(slots) },
    movePrecompileToAddress: rare(address),
  });
  const stateOverrides = fc.dictionary(address, account, { maxKeys: 2 });
  const blockOverrides = some({
    ...{ number: rare(amount), time: rare(amount), gasLimit: rare(amount) },
    ...{ baseFeePerGas: amount, feeRecipient: address, prevRandao: hash },
  });
  const trace = some({
    ...{ tracer: fc.constantFrom('callTracer', 'flatCallTracer', 'prestateTracer', '4byteTracer') },
    ...{
      tracerConfig: some({ withLog: fc.boolean(), diffMode: fc.boolean() }),
      txIndex: rare(fc.nat(1)),
    },
    ...{ enableReturnData: fc.boolean(), limit: fc.nat(50), stateOverrides, blockOverrides },
  });
  const simulation = fc.record({
    blockStateCalls: few(some({ calls: few(call), stateOverrides, blockOverrides })),
    ...{ validation: fc.boolean(), traceTransfers: fc.boolean() },
    returnFullTransactions: fc.boolean(),
  });
  const filter = some({
    address: few(address),
    topics: few(few(hash)),
    fromBlock: block,
    toBlock: block,
  });
  const anything = fc.oneof(
    amount,
    address,
    hash,
    data,
    block,
    call,
    filter,
    few(amount),
    fc.jsonValue(),
  );
  const stored = fc.constantFrom('latest', '0x1');
  return { call, stored, stateOverrides, blockOverrides, trace, simulation, anything, few };
}

describe('RPC handlers under random requests', () => {
  let node: RpcNode, any;

  before(async () => {
    node = await startRpcNode();
    const receipt = await node.transact({ to: '0x', data: PROBE.bytecode });
    const { contractAddress: contract, from: sender, blockHash, transactionHash } = receipt;
    const probe = probeAt(contract);
    await node.transact(probe('request'));
    const calls = [probe('store', 1, 1), probe('fail', 0), probe('request'), probe('context')];
    const hashes = [blockHash, transactionHash];
    any = arbitraries({ contract, sender, hashes, calls: calls.map(({ data }) => data) });
  });
  after(() => node.close());

  /** Fails on a fault, and unless enough requests got as far as a result. */
  async function fuzz(requests, numRuns, leastResults) {
    let results = 0;
    await fc.assert(
      fc.asyncProperty(requests, async ([method, ...params]) => {
        await node.call(method, ...params).then(
          () => results++,
          (error) => assert.ok(Number.isInteger(error.code), error),
        );
        assert.equal(node.faults.length, 0, inspect(node.faults.splice(0)));
      }),
      { seed: SEED, numRuns: numRuns * RUNS },
    );
    assert.ok(results >= leastResults, `only ${results} requests had a result`);
  }

  it('answer or refuse whatever the parameters', async () => {
    // That one would wait for a block. `eth_signTransaction` takes the same way up to the pool.
    const methods = node.methods.filter((method) => method !== 'eth_sendTransaction');
    const request = fc.tuple(fc.constantFrom(...methods), any.few(any.anything));
    await fuzz(
      request.map(([method, params]) => [method, ...params]),
      1000,
      60,
    );
  });

  it('answer or refuse any call, with any overrides', async () => {
    const { call, stored, stateOverrides, blockOverrides, trace, simulation } = any;
    const running = fc.constantFrom('eth_call', 'eth_estimateGas', 'eth_createAccessList');
    const request = fc.oneof(
      fc.tuple(running, call, stored, stateOverrides, blockOverrides),
      fc.tuple(fc.constant('debug_traceCall'), call, stored, trace),
      fc.tuple(fc.constant('eth_simulateV1'), simulation, stored),
      fc.tuple(fc.constantFrom('eth_fillTransaction', 'eth_signTransaction'), call),
    );
    await fuzz(request, 500, 80);
  });

  it('refuse any damaged transaction, or accept it', async () => {
    const { raw } = node.signers[5].sign({ nonce: 0, data: '0x1234', gas: 50_000 });
    const damaged = fc
      .tuple(fc.nat(raw.length - 1), fc.nat(255), fc.nat(1))
      .map(([index, byte, cut]) => toHex(raw.with(index, byte).subarray(0, raw.length - cut)));
    await fuzz(fc.tuple(fc.constant('eth_sendRawTransaction'), damaged), 200, 0);
  });
});
