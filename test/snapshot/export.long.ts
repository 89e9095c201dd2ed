import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Interface } from 'ethers';
import { nodePaths } from '../../src/config/paths.js';
import { fromHex } from '../../src/encoding/hex.js';
import { BlockRunner } from '../../src/execution/block-runner.js';
import { allocate } from '../../src/execution/genesis-block.js';
import { vmAt } from '../../src/execution/vm-at.js';
import { DEVNET_BALANCE, devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { exportState } from '../../src/snapshot/export/export-state.js';
import { PREIMAGE_KEYS } from '../../src/storage/keys.js';
import { NO_NODES } from '../../src/storage/trie/update.js';
import { randomnessAbi, stakingAbi } from '../../src/system/abis.js';
import { RANDOMNESS_ADDRESS, STAKING_ADDRESS } from '../../src/system/addresses.js';
import { TestChain, testSpec } from '../support/chain.js';
import { scratchFolder } from '../support/devnet.js';
import { testNodes } from '../support/node-keys.js';
import { ETHER, Signer } from '../support/signer.js';
import { alice, bob, startSource, STORE } from './source.js';

const [staking, randomness] = [stakingAbi, randomnessAbi].map((abi) => new Interface(abi));
const owners = devnetAccounts().map(({ privateKey }) => new Signer(fromHex(privateKey), 23737));
const nodes = testNodes(4).map(({ identity }) => identity.address);

function readAlloc(path) {
  const entries = Object.entries(JSON.parse(readFileSync(path, 'utf8')));
  return new Map(
    entries.map(([address, { balance, nonce = 0, code, storage = {} }]) => [
      address,
      {
        balance: BigInt(balance),
        nonce: BigInt(nonce),
        code: code && fromHex(code),
        storage: new Map(Object.entries(storage).map((pair) => pair.map(BigInt))),
      },
    ]),
  );
}

const rootOf = (alloc) => allocate(alloc, { ...NO_NODES, saveCode() {}, savePreimage() {} }).hash;

async function view(store, to, abi, name, ...inputs) {
  const runner = new BlockRunner(vmAt(store, store.head().number), store.head());
  const { output } = await runner.systemCall(to, fromHex(abi.encodeFunctionData(name, inputs)));
  return abi.decodeFunctionResult(name, output);
}

/** A node's folder, whose chain this process keeps open. */
async function startNode(protocolVersion, options = {}) {
  const paths = nodePaths(scratchFolder());
  mkdirSync(paths.chain);
  const devnet = { config: { protocolVersion } };
  const source = await startSource(2, { holders: 5, dir: paths.chain, devnet, ...options });
  writeFileSync(paths.genesis, source.genesisText);
  const out = join(paths.root, 'alloc.json');
  async function exported(flags = {}) {
    let isReplayed = false;
    const report = await exportState({ paths, out, onReplay: () => (isReplayed = true), ...flags });
    return { ...report, isReplayed, alloc: readAlloc(out) };
  }
  async function forgetPreimages() {
    const batch = source.store.db.batch();
    for (const [key] of await source.store.db.entries(PREIMAGE_KEYS)) batch.del(key);
    await batch.write();
  }
  return { ...source, out, exported, forgetPreimages };
}

const call = (signer, nonce, to, abi, name, inputs = [], value = 0n) =>
  signer.sign({ nonce, to, gas: 500_000, value, data: abi.encodeFunctionData(name, inputs) }).raw;

describe('an export', () => {
  let node;
  afterEach(() => node.close());

  for (const version of [1, 2]) {
    it(`of version ${version} returns all that is staked, unbonding or earned, and loses no coin`, async () => {
      node = await startNode(version);
      const { store } = node;
      const onStaking = (signer, nonce, ...rest) =>
        call(signer, nonce, STAKING_ADDRESS, staking, ...rest);
      await node.addBlock([
        onStaking(owners[0], 0, 'stake', [nodes[0]], 50n * ETHER),
        onStaking(owners[0], 1, 'unstake', [nodes[0], 20n * ETHER]),
        onStaking(owners[9], 0, 'delegate', [nodes[0]], 300n * ETHER),
        onStaking(owners[9], 1, 'delegate', [nodes[1]], 200n * ETHER),
        onStaking(owners[9], 2, 'undelegate', [nodes[1], 200n * ETHER]),
      ]);
      await node.grow(9);

      const { alloc, relaunch, supply } = await node.exported();
      const gainOf = ({ address }) => alloc.get(address).balance - store.account(address).balance;
      const [{ stake, unstaked, rewards }] = await view(
        store,
        STAKING_ADDRESS,
        staking,
        'getNode',
        nodes[0],
      );
      assert.deepEqual([stake, unstaked, rewards > 0n], [1030n * ETHER, 20n * ETHER, true]);
      assert.equal(gainOf(owners[0]), 1050n * ETHER + rewards);
      assert(version === 1 ? gainOf(owners[9]) === 0n : gainOf(owners[9]) > 500n * ETHER);
      assert.equal(alloc.get(owners[19].address).balance, DEVNET_BALANCE);
      assert.deepEqual([alloc.has(STAKING_ADDRESS), alloc.get(alice.address).nonce], [false, 33n]);

      // Sharing out among delegators leaves a few wei that are nobody's.
      const [owed] = await view(store, STAKING_ADDRESS, staking, 'owed');
      const returned = [...relaunch.returned.values()].reduce((sum, each) => sum + each);
      assert(returned <= owed && returned >= owed - (version === 1 ? 0n : 1000n));
      const raw = await node.exported({ raw: true });
      assert.equal(rootOf(raw.alloc), store.head().stateRoot);
      assert.equal(supply + relaunch.leftOut, raw.supply);
      assert.deepEqual(alloc.get(STORE), raw.alloc.get(STORE));
    });
  }

  it('keeps old randomness, settles open requests, and returns fees and credits', async () => {
    node = await startNode(2);
    const paying = (nonce) =>
      call(
        bob,
        nonce,
        RANDOMNESS_ADDRESS,
        randomness,
        'requestWithCallback',
        [50_000],
        ETHER / 10n,
      );
    await node.addBlock([paying(0)]);
    await node.grow();
    await node.addBlock([paying(1)]);
    const onRandomness = (store, ...rest) => view(store, RANDOMNESS_ADDRESS, randomness, ...rest);
    const [credit] = await onRandomness(node.store, 'creditOf', bob.address);
    const { alloc, relaunch } = await node.exported();
    assert(credit > 0n);
    assert.equal(relaunch.returned.get(bob.address), credit + ETHER / 10n);

    const fresh = (await testSpec()).allocation.get(RANDOMNESS_ADDRESS);
    const storage = new Map([...fresh.storage, ...alloc.get(RANDOMNESS_ADDRESS).storage]);
    const spec = await testSpec(new Map([...alloc, [RANDOMNESS_ADDRESS, { ...fresh, storage }]]));
    const next = await TestChain.open({ spec });
    try {
      await next.deliver();
      await next.deliver();
      // Block 3 is also where the old chain had a request.
      await next.deliver([call(bob, 2, RANDOMNESS_ADDRESS, randomness, 'request')]);
      const ready = async (id) => (await onRandomness(next.store, 'ready', id))[0];
      assert.deepEqual([await ready(1), await ready(2), await ready(3)], [true, true, false]);
      assert.equal((await onRandomness(next.store, 'requestCount'))[0], 3n);
      assert.deepEqual(
        await onRandomness(next.store, 'result', 1),
        await onRandomness(node.store, 'result', 1),
      );
    } finally {
      await next.close();
    }
  });

  it('replays the chain for a pruned state, and once for what the first release stored', async () => {
    node = await startNode(1, { historyMs: 0 });
    await node.grow(4);
    const past = await node.exported({ raw: true, block: 2 });
    assert.deepEqual([past.isReplayed, rootOf(past.alloc)], [true, node.store.header(2).stateRoot]);
    await node.forgetPreimages();
    const [first, second] = [
      await node.exported({ raw: true }),
      await node.exported({ raw: true }),
    ];
    assert.deepEqual([first.isReplayed, second.isReplayed], [true, false]);
    assert.deepEqual(
      [rootOf(first.alloc), first.sha256],
      [node.store.head().stateRoot, second.sha256],
    );
    await assert.rejects(node.exported({ block: 7 }), /no block 7: its newest is 6/);
  });

  it('writes no file rather than leave an account out', async () => {
    node = await startNode(1, { historyBlocks: 2 });
    await node.grow(3);
    await node.forgetPreimages();
    await assert.rejects(node.exported(), /only by their hashes.*first block is 3/);
    await assert.rejects(node.exported({ block: 1 }), /first block is 3/);
    assert(!existsSync(node.out) && !existsSync(`${node.out}.tmp`));
    await assert.rejects(node.exported({ paths: nodePaths(scratchFolder()) }), /has no chain/);
  });
});
