/** The same signed transactions go to anvil, which shares no code with us, and to our node. */
import assert from 'node:assert/strict';
import { concat, getCreateAddress, toBeHex } from 'ethers';
import { rpc } from '../support/devnet.js';
import { startAnvil } from '../support/foundry.js';
import { signedByPasskey } from '../support/passkey.js';
import { hex, PROBE, probeAt } from '../support/probe.js';
import { GWEI } from '../support/signer.js';
import { call, newWallet } from './network.js';

const PAYEE = `0x${'12'.repeat(20)}`;
const CALL_TRACER = { tracer: 'callTracer', tracerConfig: { withLog: true } };
const FLAT_TRACER = { tracer: 'flatCallTracer', tracerConfig: { includePrecompiles: true } };

/** None reads anything of its block, in which the two chains differ. */
function scenarios(contract, delegation) {
  const probe = probeAt(contract);
  const precompile = (number, data) => ({ to: toBeHex(number, 20), data });
  const legacy = { gasPrice: 100n * GWEI, maxFeePerGas: null, maxPriorityFeePerGas: null };
  return {
    'a deployment': { data: PROBE.bytecode },
    'a payment': { to: PAYEE, value: 1 },
    'a legacy call': { ...probe('storeMany', 10, 5, 1), type: 0, ...legacy },
    'a refund': probe('storeMany', 10, 5, 0),
    'an access list': { ...probe('store', 5, 5), type: 1, ...legacy, accessList: [[contract, []]] },
    'the calldata floor': { to: PAYEE, data: `0x${'ff'.repeat(500)}` },
    'a revert with a reason': probe('fail', 0),
    'a custom error': probe('fail', 1),
    'a panic': probe('fail', 2),
    'an empty revert': probe('fail', 3),
    'an invalid opcode': probe('fail', 4),
    'running out of gas': { ...probe('storeMany', 20, 5, 1), gasLimit: 80_000 },
    'every kind of frame': { ...probe('tour', PAYEE), value: 9 },
    'a constructor that reverts': { data: '0x60015f5260205ffd' },
    'code that may not be deployed': { data: '0x60ef5f5360015ff3' },
    'a bad jump': { data: '0x600156' },
    'transient storage and MCOPY': { data: '0x60075f5d5f5c5f5260205f60205e60405fa0' },
    modexp: precompile(5, concat([1, 1, 1].map((n) => toBeHex(n, 32)).concat('0x03050b'))),
    'a pairing of nothing': precompile(8, '0x'),
    'a bad BLS point': precompile(11, `0x${'01'.repeat(256)}`),
    CLZ: { data: '0x60011e5f5260205fa0' },
    'a P-256 signature': precompile(0x100, signedByPasskey()),
    'a P-256 signature of something else': precompile(0x100, `0xff${signedByPasskey().slice(4)}`),
    'modexp beyond its bounds': precompile(5, concat([1025, 1, 1].map((n) => toBeHex(n, 32)))),
    'a read past the return data': { data: '0x60015f5f3e' },
    'a delegation': {
      ...probe('store', 1, 2),
      to: delegation.signer,
      type: 4,
      ...delegation.fields,
    },
    'a call to a delegated account': { ...probe('fail', 0), to: delegation.signer },
  };
}

/** Error texts differ between clients, so only whether there is one is compared. */
function frameOf({ type, from, to, value, gas, gasUsed, input, output, error, calls, logs }) {
  const isFailedCreation = error && type.startsWith('CREATE');
  return {
    ...{ type, from, gas, gasUsed, input, output: output ?? '0x', value: value ?? '0x0' },
    to: isFailedCreation ? undefined : to,
    failed: error !== undefined,
    logs: (logs ?? []).map(({ address, topics, data, position }) => [
      address,
      topics,
      data,
      position,
    ]),
    calls: (calls ?? []).map(frameOf),
  };
}

/**
 * In this frame anvil departs from go-ethereum, which we follow: it leaves the intrinsic gas out of
 * the limit, and keeps the logs of a failure. test/rpc/traces.test.ts pins ours.
 */
function outermost(frame) {
  return { ...frame, gas: undefined, logs: frame.error ? [] : frame.logs };
}

/** The outermost frame's gas differs as it does above, and only we show what a failed frame gave. */
function flatItemOf({ type, action, result, error, subtraces, traceAddress }) {
  const isOutermost = traceAddress.length === 0;
  return {
    ...{ type, subtraces, traceAddress, failed: error !== undefined },
    action: { ...action, gas: isOutermost ? undefined : action.gas },
    result:
      error || !result
        ? undefined
        : { ...result, gasUsed: isOutermost ? undefined : result.gasUsed },
  };
}

/**
 * Without what the two chains' fees make differ. Anvil also gives no code hashes, lists empty
 * accounts, and differs on the empty slot of an SSTORE that failed.
 */
function stateOf(state, sender, miner) {
  const accounts = Object.entries(state).map(
    ([address, { balance, nonce, code, storage = {} }]) => {
      const slots = Object.entries(storage).filter(([, value]) => BigInt(value) !== 0n);
      return [
        address,
        { balance: address === sender ? undefined : balance, nonce, code, slots: slots.sort() },
      ] as const;
    },
  );
  const isEmpty = ({ balance = '0x0', nonce, code, slots }) =>
    balance === '0x0' && !nonce && !code && slots.length === 0;
  return Object.fromEntries(
    accounts.filter(([address, fields]) => address !== miner && !isEmpty(fields)),
  );
}

const isPrecompile = (to) => to !== undefined && BigInt(to) <= 0x100n;

async function observe({ ask, flatten }, raw, request) {
  const simulated = await ask('eth_call', request, 'latest').catch(({ code, data }) => ({
    revertData: code === 3 ? data : undefined,
  }));
  const receipt = await ask('eth_sendRawTransactionSync', raw);
  const { status, gasUsed, logsBloom, contractAddress, transactionHash: hash } = receipt;
  const traceWith = (tracer, tracerConfig = {}) =>
    ask('debug_traceTransaction', hash, { tracer, tracerConfig });
  const { pre, post } = await traceWith('prestateTracer', { diffMode: true });
  const { miner } = await ask('eth_getBlockByNumber', 'latest', false);
  const { structLogs } = await ask('debug_traceTransaction', hash, {});
  return {
    ...{ simulated, status, gasUsed, logsBloom, contractAddress },
    logs: receipt.logs.map(({ address, topics, data }) => ({ address, topics, data })),
    frames: frameOf(outermost(await ask('debug_traceTransaction', hash, CALL_TRACER))),
    // Unlike go-ethereum, anvil counts what is sent to a precompile.
    selectors: isPrecompile(request.to) ? {} : await traceWith('4byteTracer'),
    flat: (await flatten(hash)).map(flatItemOf),
    states: [await traceWith('prestateTracer'), pre, post].map((state) =>
      stateOf(state, receipt.from, miner),
    ),
    steps: structLogs.map(
      ({ pc, op, gas, depth, stack }) => `${depth} ${pc} ${op} ${gas} ${stack}`,
    ),
  };
}

describe('our node and anvil agree on', () => {
  let anvil, wallet, all;

  before(async () => {
    const flags = ['--chain-id', '23737', '--hardfork', 'osaka', '--accounts', '20'];
    anvil = await startAnvil(...flags, '--balance', '1000000', '--steps-tracing');
    wallet = newWallet();
    const address = getCreateAddress({ from: wallet.address, nonce: 0 });
    const delegator = newWallet();
    const fields = { authorizationList: [await delegator.authorize({ address })] };
    all = scenarios(address, { signer: delegator.address, fields });
  });
  after(() => anvil?.stop());

  for (const name of Object.keys(scenarios(PAYEE, {}))) {
    it(name, async () => {
      const fees = { maxFeePerGas: 100n * GWEI, maxPriorityFeePerGas: GWEI };
      const nonce = await wallet.getNonce();
      const fields = { chainId: 23737, type: 2, nonce, gasLimit: 4_000_000, ...fees, ...all[name] };
      const raw = await wallet.signTransaction(fields);
      const { to, data, value = 0, gasLimit } = fields;
      const request = { from: wallet.address, to, data, value: hex(value), gas: hex(gasLimit) };
      const askAnvil = (method, ...params) => rpc(anvil.url, method, ...params);
      const nodes = [
        {
          ask: call,
          flatten: (hash) => call('debug_traceTransaction', hash, FLAT_TRACER),
        },
        // Anvil has no flatCallTracer, but gives the same form by Parity's method.
        { ask: askAnvil, flatten: (hash) => askAnvil('trace_transaction', hash) },
      ];
      const [ours, theirs] = await Promise.all(nodes.map((node) => observe(node, raw, request)));
      assert.deepEqual(ours, theirs);
    });
  }
});
