import assert from 'node:assert/strict';
import { verifyMerkleProof } from '@ethereumjs/mpt';
import fc from 'fast-check';
import { fullDeliveryCodec } from '../../src/consensus/model/seal.js';
import { keccak256, keccakHex } from '../../src/crypto/hash.js';
import * as c from '../../src/encoding/codec.js';
import { fromHex, toHex } from '../../src/encoding/hex.js';
import { slotOf } from '../../src/execution/state/overlay.js';
import { logsIn } from '../../src/rpc/methods/logs.js';
import { encodeAccount } from '../../src/storage/account.js';
import { StateUnavailableError } from '../../src/storage/chain-store.js';
import { KEY } from '../../src/storage/keys.js';
import { candidateBlocks } from '../../src/storage/log-index.js';
import { fromRecord } from '../../src/storage/trie/node.js';
import { startSealedChain } from '../light/sealed-chain.js';
import { TestChain, testSpec, type TestChainOptions } from '../support/chain.js';
import { ETHER, Signer } from '../support/signer.js';

const alice = Signer.named('alice', 23737);
/** Both store their first word of data in slot 0, and log the first two as topics. */
const CONTRACTS = [`0x${'c1'.repeat(20)}`, `0x${'c2'.repeat(20)}`] as const;
const code = fromHex('0x5f355f556020355f355f5fa2');

function call(nonce: number, contract: number, first: number, second = 0) {
  const data = slotOf(BigInt(first)) + slotOf(BigInt(second)).slice(2);
  return alice.sign({ nonce, to: CONTRACTS[contract], gas: 60_000, data }).raw;
}

describe('the chain store', () => {
  let chain: TestChain;
  afterEach(() => chain.close());

  async function open(options: TestChainOptions = {}) {
    const contracts = CONTRACTS.map((address) => [address, { balance: 0n, code }] as const);
    const spec = await testSpec(new Map([[alice.address, { balance: ETHER }], ...contracts]));
    chain = await TestChain.open({ ...options, spec });
  }

  async function count(blocks: number) {
    for (let i = 0; i < blocks; i++) {
      const nonce = chain.store.head().number;
      await chain.deliver([call(nonce, 0, nonce + 1), Uint8Array.of(nonce)]);
    }
  }

  const counterAt = (number) => chain.store.stateAt(number).storage(CONTRACTS[0], slotOf(0n))[0];
  const stored = async (letter: string) => {
    const first = letter.charCodeAt(0);
    return (
      await chain.store.db.entries({ gte: Uint8Array.of(first), lt: Uint8Array.of(first + 1) })
    ).length;
  };

  it('keeps only the newest blocks if told to, and names its first block for the rest', async () => {
    await open({ historyBlocks: 4, archive: true });
    await count(3);
    const [early] = chain.store.transactions(2);
    const earlyBlock = chain.store.header(2);
    await count(7);
    const { store } = chain;
    assert.deepEqual([store.firstBlock(), store.extent().oldestState], [6, 6]);
    const unavailable = { name: 'HistoryUnavailableError', message: /first block is 6;/ };
    const filter = { addresses: [], topics: [] };
    assert.throws(() => store.header(5), unavailable);
    assert.throws(() => store.transactions(2), unavailable);
    await assert.rejects(candidateBlocks(store.db, filter, 0, 10).next(), unavailable);
    assert.equal((await candidateBlocks(store.db, filter, 6, 10).next()).value, 6);
    assert.deepEqual(
      [store.locate(early.hash), store.headerByHash(earlyBlock.hash), store.encodedFullDelivery(5)],
      [undefined, undefined, undefined],
    );
    assert.deepEqual([store.hashOf(2), store.header(0).number], [earlyBlock.hash, 0]);
    assert.deepEqual(await Promise.all([...'rtn'].map(stored)), [5, 5, 6]);
  });

  it('deletes an old header only when no kept block can need it, and keeps each hand-over', async () => {
    const sealed = await startSealedChain(11, { historyBlocks: 2 });
    chain = sealed;
    const { store } = sealed;
    const lastSeal = store.handOver(1);
    const grow = async (count, afterMs) => {
      for (let left = count; left > 0; left--) await sealed.addBlock([], afterMs);
    };
    await grow(262, 1);
    assert.deepEqual([store.firstBlock(), await stored('h')], [271, 274]);
    // Now only BLOCKHASH and the first block's epoch, which began at block 11, hold headers back.
    await grow(1, 200_000);
    await grow(3, 1);
    assert.deepEqual([await stored('h'), await stored('d'), await stored('b')], [268, 267, 267]);
    assert.deepEqual([store.handOver(1), store.db.get(KEY.epoch(1))], [lastSeal, undefined]);
    assert.deepEqual(
      [store.epoch(2).startMs, store.epoch(0).firstBlock],
      [store.header(0).timestampMs + 10_010, 1],
    );
    assert.throws(() => store.epoch(1), /epoch 1 is not stored here/);
  });

  it('gives back each delivery as it came, and nothing above the head', async () => {
    await open();
    const { store } = chain;
    for (const raws of [[], [call(0, 0, 1), Uint8Array.of(5), new Uint8Array()]]) {
      const { senders, ...full } = chain.job(raws);
      const outcome = chain.chain.execute({ ...full, senders });
      const { number } = full.delivery;
      assert.deepEqual(
        [store.header(number), store.encodedFullDelivery(number), store.transactions(number)],
        [undefined, undefined, []],
      );
      const { hash } = await outcome;
      assert.equal(store.headerByHash(hash)!.number, number);
      assert.deepEqual(store.sealedDelivery(number), { delivery: full.delivery, seal: full.seal });
      assert.equal(
        toHex(store.encodedFullDelivery(number)!),
        toHex(c.encode(fullDeliveryCodec, full)),
      );
    }
    assert.deepEqual(store.epoch(0), {
      epoch: chain.spec.epoch,
      firstBlock: 1,
      lastBlock: undefined,
      startMs: chain.spec.genesisTimeMs,
    });
    assert.deepEqual([store.epoch(1), store.sealedDelivery(0)], [undefined, undefined]);
  });

  it('keeps past states, with their proofs, for the window and no longer', async () => {
    await open({ historyMs: 3000 });
    await count(2);
    const early = chain.store.stateAt(2);
    await count(8);
    // Block 7 replaced state 6 just three seconds before block 10.
    assert.equal(chain.store.extent().oldestState, 6);
    for (let number = 6; number <= 10; number++) {
      assert.equal(counterAt(number), number);
      const state = chain.store.stateAt(number);
      const [accountProof, storageProof] = [
        state.proveAccount(CONTRACTS[0]),
        state.proveStorage(CONTRACTS[0], slotOf(0n)),
      ];
      const account = state.account(CONTRACTS[0])!;
      assert.deepEqual(
        [keccakHex(accountProof[0]), keccakHex(storageProof[0])],
        [chain.store.header(number)!.stateRoot, account.storageRoot.hash],
      );
      const verified = (key, proof) =>
        verifyMerkleProof(
          keccak256(fromHex(key)),
          proof.map((node) => new Uint8Array(node)),
        );
      assert.equal(
        toHex((await verified(CONTRACTS[0], accountProof))!),
        toHex(encodeAccount(account)),
      );
      assert.deepEqual(await verified(slotOf(0n), storageProof), Uint8Array.of(number));
    }
    assert.throws(() => counterAt(5), /state of block 5 is not available: .* from block 6 on/);
    assert.throws(() => early.account(alice.address), StateUnavailableError);
    assert.throws(() => chain.store.prelude(6), StateUnavailableError);
    assert.equal(chain.store.transactions(1).length, 1);
    assert.deepEqual([await stored('x'), await stored('j'), await stored('p')], [4, 4, 4]);
  });

  it('keeps every state in an archive, and once pruned holds only the nodes in use', async () => {
    await open({ archive: true, historyMs: 0 });
    await count(12);
    for (let number = 1; number <= 12; number++) assert.equal(counterAt(number), number);
    await chain.restart({ historyMs: 0 });
    await chain.deliver();

    const used = new Set<number>();
    function visit(id: number) {
      if (id === 0 || used.has(id)) return;
      used.add(id);
      const node = fromRecord(Buffer.from(chain.store.db.get(KEY.trieNode(id))!));
      if (node.kind === 'leaf') visit(node.link);
      else
        for (const child of node.kind === 'branch' ? node.children : [node.child])
          visit(child?.id ?? 0);
    }
    assert.equal(chain.store.extent().oldestState, 12);
    for (const number of [12, 13]) visit(chain.store.header(number)!.stateId);
    assert.equal(await stored('s'), used.size);
  });

  it('reports a missing trie node as damage, never as an empty account', async () => {
    await open();
    const batch = chain.store.db.batch();
    batch.del(KEY.trieNode(chain.store.head().stateId));
    await batch.write();
    assert.throws(() => chain.store.account(alice.address), /is damaged/);
  });

  it('finds by its index the logs that a scan finds', async () => {
    await open();
    const calls = fc.array(fc.tuple(fc.nat(1), fc.nat(2), fc.nat(5)), { maxLength: 3 });
    let nonce = 0;
    for (const block of fc.sample(calls, { seed: 1, numRuns: 110 })) {
      await chain.deliver(block.map((each) => call(nonce++, ...each)));
    }
    const topics = fc.subarray([0n, 1n, 2n, 5n, 9n].map(slotOf), { maxLength: 2 });
    const filter = fc.record({
      addresses: fc.subarray([...CONTRACTS, alice.address]),
      topics: fc.array(topics, { maxLength: 3 }),
    });
    const block = fc.oneof(fc.nat(115), fc.constantFrom(0, 110));
    await fc.assert(
      fc.asyncProperty(filter, block, block, async (filter, first, last) => {
        const anyOf = (wanted, value) =>
          value !== undefined && (wanted.length === 0 || wanted.includes(value));
        const scanned = [];
        for (let number = first; number <= last; number++) {
          chain.store
            .transactions(number)
            .flatMap(({ logs }) => logs)
            .forEach((log, index) => {
              const matches =
                anyOf(filter.addresses, log.address) &&
                filter.topics.every((wanted, i) => anyOf(wanted, log.topics[i]));
              if (matches) scanned.push([number, index]);
            });
        }
        const found = [];
        const end = Math.min(last, chain.store.extent().number);
        for await (const number of candidateBlocks(chain.store.db, filter, first, end)) {
          const logs = logsIn(chain.store, number, filter).map((json) => JSON.parse(json));
          found.push(...logs.map(({ logIndex }) => [number, Number(logIndex)]));
        }
        assert.deepEqual(found, scanned);
      }),
      { seed: 1, numRuns: 150, examples: [[{ addresses: [], topics: [] }, 0, 110]] },
    );
  });
});
