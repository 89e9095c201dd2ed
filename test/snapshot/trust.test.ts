import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { nodePaths } from '../../src/config/paths.js';
import { ZERO_HASH } from '../../src/encoding/hex.js';
import { formatCheckpoint } from '../../src/light/checkpoint.js';
import { checkpointAt } from '../../src/snapshot/checkpoint-at.js';
import {
  checkpointFor,
  readCheckpointFile,
  writeCheckpointFile,
} from '../../src/snapshot/checkpoint-file.js';
import { Trust } from '../../src/snapshot/trust.js';
import { startSealedChain } from '../light/sealed-chain.js';
import { scratchFolder } from '../support/devnet.js';

describe("a node's own checkpoint", () => {
  let chain, paths, warnings;
  function open(checkpoint?) {
    paths = nodePaths(scratchFolder());
    for (const dir of [dirname(paths.checkpoint), paths.chain]) mkdirSync(dir);
    if (checkpoint) writeCheckpointFile(paths, { checkpoint, snapshot: true });
    warnings = [];
    return new Trust({
      folder: { paths, genesis: chain.genesis },
      store: chain.store,
      network: { peers: () => [] },
      log: { warn: (_fields, message) => warnings.push(message) },
      onFault: assert.fail,
    });
  }

  before(async () => void (chain = await startSealedChain(12)));
  after(() => chain.close());

  it('follows eight blocks behind the head, and never goes back', async () => {
    for (const [given, kept] of [
      [2, 4],
      [11, 11],
    ]) {
      await open(checkpointAt(chain.store, given)).close();
      const checkpoint = checkpointAt(chain.store, kept);
      assert.deepEqual(readCheckpointFile(paths), { checkpoint, snapshot: true });
    }
    await open().close();
    assert.equal(readCheckpointFile(paths).snapshot, false);
  });

  it('is said to be stale unless it or the head is within the unbonding period', async () => {
    await open().close();
    assert.match(warnings[0], /trust in block 12 is \d+ days old, .* unbonding period/);
    const fresh = { timestampMs: Date.now(), unbondingMs: 3_600_000, number: 99 };
    await open({ ...checkpointAt(chain.store, 12), ...fresh }).close();
    assert.deepEqual(warnings, []);
  });

  it('is refused if it is of another network, or the stored chain contradicts it', () => {
    const checkpoint = checkpointAt(chain.store, 5);
    const foreign = { ...checkpoint, genesisHash: ZERO_HASH };
    assert.throws(() => open(foreign), /another network/);
    assert.throws(() => checkpointFor(chain.genesis, formatCheckpoint(foreign)), /another network/);
    assert.throws(
      () => checkpointFor(undefined, formatCheckpoint(checkpoint)),
      /needs the network's --genesis/,
    );
    assert.throws(
      () => open({ ...checkpoint, hash: ZERO_HASH }),
      /does not lead to the checkpoint/,
    );
  });

  it('stops a chain that reaches it on another block, and outlives that chain', async () => {
    const checkpoint = { ...checkpointAt(chain.store, 12), number: 13 };
    const trust = open(checkpoint);
    for (let count = 0; count < 10; count++) await chain.addBlock();
    assert.throws(() => trust.onBlock(chain.store.header(13)), /does not lead to the checkpoint/);
    await trust.close();
    assert.deepEqual(readCheckpointFile(paths).checkpoint, checkpoint);
  });
});
