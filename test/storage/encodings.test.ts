/** Format 1 is frozen. If this fails, keep the fixture and give the new format a new version. */
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Level } from 'level';
import { fullDeliveryCodec } from '../../src/consensus/model/seal.js';
import { keccakHex } from '../../src/crypto/hash.js';
import * as c from '../../src/encoding/codec.js';
import { toHex } from '../../src/encoding/hex.js';
import type { ChainSpec } from '../../src/execution/chain-spec.js';
import { genesisHeader } from '../../src/execution/genesis-block.js';
import { LedgerDigest } from '../../src/execution/ledger-digest.js';
import { FlatState } from '../../src/execution/state/flat-state.js';
import { Overlay, slotOf } from '../../src/execution/state/overlay.js';
import { openChainDatabase, openChainStore } from '../../src/storage/chain-store.js';
import { ChainWriter, type BlockWrites } from '../../src/storage/chain-writer.js';
import { candidateBlocks } from '../../src/storage/log-index.js';
import { bloomOf } from '../../src/storage/receipt.js';
import { queueCodec } from '../../src/storage/records.js';
import { trieKeyOf } from '../../src/storage/state-reader.js';
import { makeJob } from '../support/chain.js';

const FIXTURE = new URL('chain-format-1.json', import.meta.url);
const [ALICE, TOKEN] = [`0x${'aa'.repeat(20)}`, `0x${'bb'.repeat(20)}`] as const;
const [RAN, WAITS, DROPPED] = [1, 2, 3].map((byte) => Uint8Array.of(2, byte));
/** Their hashes share two nibbles, so the storage trie has a node of each kind. */
const SLOTS = [1n, 24n];

const spec: ChainSpec = {
  chainId: 7,
  genesisTimeMs: 1500,
  minBaseFee: 9n,
  allocation: new Map([
    [
      TOKEN,
      {
        balance: 0n,
        nonce: 1n,
        code: Uint8Array.of(0x5f),
        storage: new Map(SLOTS.map((slot) => [slot, 200n])),
      },
    ],
  ]),
  epoch: {
    number: 0,
    crs: slotOf(1n),
    config: {
      protocolVersion: 1,
      chains: 1,
      groups: 1,
      notarySetSize: 4,
      crsSetSize: 4,
      lambdaMs: 250,
      epochMs: 60_000,
      gasLimit: 30_000_000,
      minStake: 5n,
    },
    nodes: [],
    committees: [
      {
        members: [],
        publicKey: new Uint8Array(48),
        verificationKeys: [],
        transcript: new Uint8Array(),
      },
    ],
    crsSet: 0,
    notarySets: [0],
  },
};
const log = { address: TOKEN, topics: [slotOf(5n)], data: Uint8Array.of(6) };
const queue = [
  { hash: keccakHex(WAITS), sender: ALICE, body: { number: 1, index: 1 }, sinceMs: 2500 },
];
const parts = new Map([['part', Uint8Array.of(8)]]);

/** Two blocks that between them have a record of every kind. */
async function writeChain(dir: string) {
  const db = await openChainDatabase(dir);
  const writer = new ChainWriter(db, Infinity);
  const header = genesisHeader(spec, writer.state);
  const genesis: BlockWrites = {
    header,
    origin: spec,
    receipts: [],
    dropped: [],
    prelude: [],
    encodedQueue: c.encode(queueCodec, queue),
    ledgerChanges: parts,
    ledgerNames: ['part'],
    nextEpoch: spec.epoch,
  };
  await writer.commit(genesis);
  const state = new FlatState(writer.state, { id: header.stateId, hash: header.stateRoot });
  const overlay = new Overlay(state);
  overlay.setFunds(ALICE, 1n, 1000n);
  overlay.setStorage(TOKEN, slotOf(1n), Uint8Array.of(4));
  const prelude = overlay.changes();
  state.absorb(overlay);
  const { id: stateId, hash: stateRoot } = state.root;
  await writer.commit({
    ...genesis,
    header: {
      ...header,
      hash: slotOf(11n),
      number: 1,
      transactionCount: 1,
      logsBloom: bloomOf([log]),
      stateId,
      stateRoot,
    },
    origin: makeJob([RAN, WAITS, DROPPED], {
      number: 1,
      epoch: 0,
      timeMs: 2500,
      anchor: header.hash,
    }),
    receipts: [
      {
        hash: keccakHex(RAN),
        body: { number: 1, index: 0 },
        sender: ALICE,
        succeeded: true,
        gasUsed: 21_000,
        logs: [log],
      },
    ],
    dropped: [{ hash: keccakHex(DROPPED), reason: 'nonce too low' }],
    prelude,
    nextEpoch: undefined,
  });
  await db.close();
}

describe('the stored format', () => {
  let dir: string;
  beforeEach(() => void (dir = mkdtempSync(join(tmpdir(), 'dexon-format-'))));
  afterEach(() => rmSync(dir, { recursive: true }));

  const raw = () => new Level(dir, { keyEncoding: 'hex', valueEncoding: 'hex' });
  const frozen = (): [string, string][] => JSON.parse(readFileSync(FIXTURE, 'utf8'));

  it('is written as it was frozen', async () => {
    await writeChain(dir);
    const level = raw();
    const entries = await level.iterator().all();
    await level.close();
    // Preimages came later, under keys that the first release never reads.
    const isPreimage = ([key]) => key.startsWith('6b');
    assert.deepEqual(
      entries.filter((entry) => !isPreimage(entry)),
      frozen(),
    );
    assert.deepEqual(
      entries.filter(isPreimage).map(([key, value]) => [key, value.slice(0, -8)]),
      [ALICE, TOKEN, ...SLOTS.map(slotOf)]
        .map((name) => [`6b${trieKeyOf(name)}`, name.slice(2)])
        .sort(),
    );
    assert.equal(readFileSync(join(dir, 'FORMAT'), 'utf8'), 'chain 1\n');
  });

  it('is read as it was frozen', async () => {
    const level = raw();
    await level.batch(frozen().map(([key, value]) => ({ type: 'put', key, value })));
    await level.close();
    writeFileSync(join(dir, 'FORMAT'), 'chain 1\n');
    const store = await openChainStore(dir);
    assert.deepEqual(
      [store.chainId, store.head().hash, store.account(ALICE).balance],
      [7, slotOf(11n), 1000n],
    );
    assert.deepEqual(
      [0, 1].map((number) => store.stateAt(number).storage(TOKEN, slotOf(1n))[0]),
      [200, 4],
    );
    assert.deepEqual(store.stateAt(1).code(TOKEN), Uint8Array.of(0x5f));
    assert.deepEqual(store.transaction(keccakHex(RAN))!.logs, [log]);
    const indexed = candidateBlocks(store.db, { addresses: [TOKEN], topics: [log.topics] }, 0, 1);
    assert.equal((await indexed.next()).value, 1);
    assert.deepEqual(c.decode(fullDeliveryCodec, store.encodedFullDelivery(1)!).bodies, [
      RAN,
      WAITS,
      DROPPED,
    ]);
    assert.deepEqual(
      [store.queue(), store.ledgerParts(), store.epoch(0)!.epoch],
      [queue, parts, spec.epoch],
    );
    assert.deepEqual(
      [store.dropReason(keccakHex(DROPPED)), store.prelude(1).length],
      ['nonce too low', 2],
    );
    await store.close();
  });

  it("hashes the ledger's parts by name, whatever their history", () => {
    const hashOf = (name: string, byte: number) =>
      keccakHex(
        Buffer.from(keccakHex(Buffer.from(name)).slice(2), 'hex'),
        Uint8Array.of(byte),
      ).slice(2);
    const digest = new LedgerDigest(
      new Map([
        ['b', Uint8Array.of(1)],
        ['c', Uint8Array.of(1)],
      ]),
    );
    digest.update(
      new Map([
        ['a', Uint8Array.of(2)],
        ['c', new Uint8Array()],
      ]),
    );
    assert.equal(
      toHex(digest.digest()),
      keccakHex(Buffer.from(hashOf('a', 2) + hashOf('b', 1), 'hex')),
    );
  });
});
