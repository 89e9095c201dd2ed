import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { verifyReport } from '../../src/cli/actions/verify-report.js';
import { ZERO_HASH } from '../../src/encoding/hex.js';
import { formatCheckpoint, parseCheckpoint } from '../../src/light/index.js';
import { GOVERNANCE_ADDRESS } from '../../src/system/addresses.js';
import { startSealedChain } from '../light/sealed-chain.js';
import { dexon } from '../support/cli.js';
import { scratchFolder } from '../support/devnet.js';

describe('dexon verify', () => {
  let chain, dir, genesis;
  const verify = (...flags) =>
    dexon(['verify', '--genesis', genesis, '--rpc', chain.url, ...flags]);

  before(async () => {
    chain = await startSealedChain(9);
    dir = scratchFolder();
    genesis = join(dir, 'genesis.json');
    writeFileSync(genesis, chain.genesisText);
  });
  after(() => chain.close());

  it('prints the proven block, account and slot', async () => {
    const flags = ['--block', 6, '--account', GOVERNANCE_ADDRESS, '--slot', 1];
    const stdout = await verify(...flags).succeeds();
    const { hash, mixHash } = chain.store.header(6);
    assert.match(stdout, /^Block 6 is verified from genesis, in epoch 1\./);
    assert.match(stdout, new RegExp(`Hash +${hash}\n.*22:13:26\\.006Z\n +Randomness +${mixHash}`));
    assert.match(stdout, /Slot 0x1 +0x0{63}4\n/);
  });

  it('warns that the genesis is older than the unbonding period, and still succeeds', async () => {
    const program = verify('--block', 6);
    await program.succeeds();
    assert.match(
      program.stderr,
      /^warning: .* older than the unbonding period .* of 8 seconds.*\n$/,
    );
  });

  it('starts from what "dexon checkpoint" prints, with or without the genesis file', async () => {
    const printed = await dexon(['checkpoint', '--rpc', chain.url]).succeeds();
    assert.match(printed, /^dexon:9:\S+\n$/);
    const alone = dexon(['verify', '--rpc', chain.url, '--checkpoint', printed]);
    assert.match(await alone.succeeds(), /^Block 9 is verified from the checkpoint at block 9,/);
    const foreign = formatCheckpoint({ ...parseCheckpoint(printed), genesisHash: ZERO_HASH });
    await assert.rejects(verifyReport({ genesis, checkpoint: foreign }), /another network/);
    await assert.rejects(verifyReport({}), /name what to trust/);
  });

  it('takes the newest provable block by default, and waits for the proof of the head', async () => {
    const report = async (block) =>
      JSON.parse(await verifyReport({ genesis, rpc: chain.url, block, json: true })).block;
    assert.equal((await report('latest')).hash, chain.store.header(6).hash);
    const waiting = report(9);
    for (let count = 0; count < 3; count++) await chain.addBlock();
    assert.equal((await waiting).hash, chain.store.header(9).hash);
    await assert.rejects(report(99), /no block 99: its newest is 12/);
  });

  it('fails in one line on a genesis file that differs by one balance', async () => {
    const edited = join(dir, 'edited.json');
    writeFileSync(edited, chain.genesisText.replace('"1000000 DXN"', '"1000001 DXN"'));
    await verify('--genesis', edited, '--block', 1).fails(/another network than the genesis file/);
  });
});
