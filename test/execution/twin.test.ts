import assert from 'node:assert/strict';
import { createBlockFromRLP, genTransactionsTrieRoot } from '@ethereumjs/block';
import { createTx, createTxFromRLP } from '@ethereumjs/tx';
import { createAddressFromString, eoaCode7702SignAuthorization } from '@ethereumjs/util';
import { runBlock, runTx } from '@ethereumjs/vm';
import fc from 'fast-check';
import { fromHex, toHex, ZERO_HASH, type Address } from '../../src/encoding/hex.js';
import { rulesOf } from '../../src/consensus/model/rules.js';
import { BlockRunner } from '../../src/execution/block-runner.js';
import { Machine } from '../../src/execution/evm/machine.js';
import { createFork } from '../../src/execution/evm/fork.js';
import { allocate } from '../../src/execution/genesis-block.js';
import { FlatState } from '../../src/execution/state/flat-state.js';
import { Overlay, slotOf } from '../../src/execution/state/overlay.js';
import { EMPTY_ROOT } from '../../src/storage/trie/update.js';
import { encodeBlock } from '../../src/storage/header.js';
import { RANDOMNESS_ADDRESS } from '../../src/system/addresses.js';
import { decodeTransaction } from '../../src/transaction/decode.js';
import { TestChain, testSpec } from '../support/chain.js';
import { MemoryState } from '../support/memory-state.js';
import { ETHER, GWEI, Signer } from '../support/signer.js';
import { plainTwin } from './plain-twin.js';
import { policies } from './policies.js';
import { program } from './programs.js';

/** For a longer search: TWIN_SEED=7 TWIN_SCALE=50 npx mocha --timeout 0 test/execution/twin.test.ts */
const seed = Number(process.env.TWIN_SEED ?? 1);
const scale = Number(process.env.TWIN_SCALE ?? 1);

const CHAIN_ID = 23737;
const NEXT_BASE_FEE_SLOT = 8n;
const rules = createFork(CHAIN_ID, 'osaka');
const signers = ['a', 'b'].map((name) => Signer.named(name, CHAIN_ID));
const address = (digits: string): Address => `0x${digits.padStart(40, '0')}`;
const CONTRACTS = ['c1', 'c2', 'c3'].map((digits) => address(digits.repeat(20)));
const [STRANGER, HOLLOW] = ['ee', 'ab'].map((digits) => address(digits.repeat(20)));
const TARGETS = [
  ...CONTRACTS,
  STRANGER,
  HOLLOW,
  ...signers.map((s) => s.address),
  ...['1', '2', '3', '4'].map(address),
];

const plan = fc.record({
  from: fc.nat(1),
  type: fc.constantFrom(0, 1, 2, 2, 2, 4),
  to: fc.option(fc.constantFrom(...TARGETS, ...CONTRACTS), { freq: 12, nil: undefined }),
  value: fc.constantFrom(0n, 0n, 0n, 1n, ETHER, 3n * ETHER),
  data: fc.oneof(fc.constant(''), program(TARGETS)),
  gasLimit: fc.constantFrom(21_000, 90_000, 500_000, 500_000),
  tip: fc.constantFrom(0n, 1n, 5n * GWEI),
  feeCap: fc.constantFrom(5n * GWEI, 6n * GWEI, 9n * GWEI, 20n * GWEI),
  listed: fc.subarray(CONTRACTS, { maxLength: 1 }),
});

const accounts = fc
  .array(program(TARGETS), { minLength: 3, maxLength: 3 })
  .map(
    (codes) =>
      new Map([
        ...signers.map(({ address }) => [address, { balance: 3n * ETHER }]),
        ...codes.map((code, i) => [
          CONTRACTS[i],
          { balance: 2n, nonce: 1n, code: fromHex(`0x${code}`), storage: new Map([[1n, 5n]]) },
        ]),
        [HOLLOW, { balance: 0n, storage: new Map([[1n, 5n]]) }],
      ]),
  );

/** Undefined if the plan is no valid transaction at all. */
function sign(
  { from, to, data, tip, feeCap, listed, ...rest },
  nonceOf: (address: Address) => bigint,
) {
  const [signer, other] = [signers[from], signers[1 - from]];
  const quantity = (value) => `0x${value.toString(16)}` as const;
  const authorization = {
    chainId: quantity(CHAIN_ID),
    address: listed[0] ?? address('0'),
    nonce: quantity(nonceOf(other.address)),
  };
  const fields = {
    ...rest,
    to,
    nonce: nonceOf(signer.address),
    data: `0x${data}`,
    ...(rest.type < 2 ? { gasPrice: feeCap } : { maxFeePerGas: feeCap, maxPriorityFeePerGas: tip }),
    accessList: listed.map((address) => ({ address, storageKeys: [ZERO_HASH] })),
    authorizationList:
      rest.type === 4 ? [eoaCode7702SignAuthorization(authorization, other.secretKey)] : undefined,
  };
  if (rest.type === 4 && to === undefined) return undefined;
  const transaction = createTx(fields, { common: rules }).sign(signer.secretKey);
  return transaction.gasLimit >= transaction.getIntrinsicGas() + 2000n ||
    (data === '' && rest.type !== 4 && transaction.isValid())
    ? transaction.serialize()
    : undefined;
}

describe('execution, beside plain @ethereumjs/vm', () => {
  it('gives the same refusals, receipts and state roots', async () => {
    const seen = { refused: 0, failed: 0, succeeded: 0, logs: 0 };
    const ways = fc.constantFrom(...policies(seed));
    const coinbases = fc.constantFrom(STRANGER, HOLLOW, signers[0].address, CONTRACTS[0]);
    const blocks = fc.array(fc.array(plan, { maxLength: 5, size: 'max' }), {
      minLength: 2,
      maxLength: 2,
    });
    await fc.assert(
      fc.asyncProperty(
        accounts,
        coinbases,
        blocks,
        ways,
        async (allocation, coinbase, blocks, [, policy]) => {
          const store = new MemoryState();
          const state = new FlatState(store, allocate(allocation, store));
          const machine = new Machine(rules, new Overlay(state), () => EMPTY_ROOT.hash, policy);
          const twin = await plainTwin(CHAIN_ID, allocation, () => EMPTY_ROOT.hash);
          for (const [index, plans] of blocks.entries()) {
            const context = {
              number: 2 + index,
              timestamp: 9,
              coinbase,
              gasLimit: 30_000_000,
              baseFeePerGas: BigInt(5 + index) * GWEI,
              mixHash: EMPTY_ROOT.hash,
            };
            const runner = new BlockRunner(machine, context);
            for (const each of plans) {
              const raw = sign(each, (address) => machine.state.account(address)!.nonce);
              if (!raw) continue;
              const ours = await runner.run(decodeTransaction(raw, CHAIN_ID));
              const tx = createTxFromRLP(raw, { common: twin.common });
              const theirs = await runTx(twin.vm, { tx, block: twin.block(context) }).catch(
                () => undefined,
              );
              assert.equal('reason' in ours, theirs === undefined);
              seen['reason' in ours ? 'refused' : ours.succeeded ? 'succeeded' : 'failed']++;
              if ('reason' in ours || !theirs) continue;
              seen.logs += ours.logs.length;
              assert.deepEqual(ours, {
                succeeded: !theirs.execResult.exceptionError,
                gasUsed: Number(theirs.totalGasSpent),
                logs: theirs.receipt.logs.map(([address, topics, data]) => ({
                  address: toHex(address),
                  topics: topics.map(toHex),
                  data,
                })),
              });
            }
            assert.equal(machine.lastGiveUp, undefined);
            state.absorb(machine.state);
            store.prune();
            assert.equal(state.root.hash, toHex(await twin.vm.stateManager.getStateRoot()));
          }
        },
      ),
      { seed, numRuns: 40 * scale },
    );
    for (const [kind, count] of Object.entries(seen)) assert(count > 0, `nothing ${kind}`);
  });

  it('makes whole blocks that the library accepts, roots, bloom, fee and EIP-2935 included', async () => {
    const [allocation] = fc.sample(accounts, { seed, numRuns: 1 });
    const chain = await TestChain.open({ spec: await testSpec(allocation) });
    const { store, spec } = chain;
    const twin = await plainTwin(
      CHAIN_ID,
      spec.allocation,
      (number) => store.header(number)!.hash,
      rulesOf(spec.epoch).evm,
    );
    assert.equal(toHex(await twin.vm.stateManager.getStateRoot()), store.head().stateRoot);
    // The first block opens the epoch, by system calls that the library knows nothing of.
    await chain.deliver([signers[0].sign({ nonce: 0 }).raw]);
    for (const { address, account, slots } of store.prelude(1)) {
      if (!account) continue;
      const target = createAddressFromString(address);
      await twin.vm.stateManager.modifyAccountFields(target, { balance: account.balance });
      for (const { slot, value } of slots)
        await twin.vm.stateManager.putStorage(target, fromHex(slot), value);
    }
    for (const plans of [
      [],
      ...fc.sample(fc.array(plan, { maxLength: 12, size: 'max' }), { seed, numRuns: 6 }),
    ]) {
      const header = store.head();
      const rlp = encodeBlock(
        header,
        store.transactions(header.number).map(({ raw }) => raw),
      );
      const block = createBlockFromRLP(new Uint8Array(rlp), { common: twin.common });
      assert.equal(toHex(block.hash()), header.hash);
      assert.equal(
        toHex(await genTransactionsTrieRoot(block.transactions)),
        header.transactionsRoot,
      );
      const fee = block.header.calcNextBaseFee();
      assert.equal(header.nextBaseFee, fee > spec.minBaseFee ? fee : spec.minBaseFee);
      // Each block ends by telling Randomness the next base fee, which no transaction here reads.
      await twin.vm.stateManager.putStorage(
        createAddressFromString(RANDOMNESS_ADDRESS),
        fromHex(slotOf(NEXT_BASE_FEE_SLOT)),
        fromHex(slotOf(header.nextBaseFee)),
      );
      await runBlock(twin.vm, { block, skipHeaderValidation: true });

      const nonces = new Map(signers.map(({ address }) => [address, store.account(address).nonce]));
      const raws = plans.flatMap((each) => {
        const raw = sign({ ...each, value: each.value % ETHER }, (address) => nonces.get(address)!);
        const { address } = signers[each.from];
        if (raw) nonces.set(address, nonces.get(address)! + 1n);
        return raw ? [raw] : [];
      });
      await chain.deliver(raws);
    }
    assert(store.account(signers[0].address).nonce > 3n);
    await chain.close();
  });
});
