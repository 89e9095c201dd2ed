/**
 * Stores a devnet of this release, for later releases to open. Run it when a stored format gets a
 * new version, and keep the files of the versions before. The keys in it protect nothing.
 */
import './past-clock.js';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { Interface } from 'ethers/abi';
import { randomnessAbi, stakingAbi } from '../../../src/system/abis.js';
import { RANDOMNESS_ADDRESS, STAKING_ADDRESS } from '../../../src/system/addresses.js';
import { blockAt, blockNumber, rpc, scratchFolder } from '../../support/devnet.js';
import { startTestDevnet } from '../../support/devnet.js';
import { epochAfter } from '../../support/loaded-devnet.js';
import { fundSenders, sendAll } from '../../support/senders.js';
import { ETHER, GWEI } from '../../support/signer.js';

/** Its constructor stores the block's randomness and logs, and its code returns what was stored. */
const KEEPER = '0x445f555f5fa0675f545f5260205ff35f5260086018f3';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const [archive, factsFile] = ['tar.gz', 'json'].map((ending) => pathOf(`${version}.${ending}`));
if (existsSync(archive)) throw new Error(`${archive} exists; a released fixture is never remade`);

async function makeHistory({ rpcUrl }) {
  const [sender] = await fundSenders(rpcUrl, 1);
  const randomness = new Interface(randomnessAbi);
  const request = randomness.encodeFunctionData('request');
  const callback = randomness.encodeFunctionData('requestWithCallback', [50_000]);
  const { address } = await rpc(rpcUrl, 'dexon_nodeInfo');
  const delegation = new Interface(stakingAbi).encodeFunctionData('delegate', [address]);
  const receipts = await sendAll(rpcUrl, [
    sender.next({ to: '0x', data: KEEPER, gas: 200_000 }),
    sender.next({ to: RANDOMNESS_ADDRESS, data: request, gas: 200_000 }),
    sender.next({ to: RANDOMNESS_ADDRESS, data: callback, value: ETHER, gas: 300_000 }),
    sender.next({ to: STAKING_ADDRESS, data: delegation, value: 100n * ETHER, gas: 500_000 }),
    sender.next({ value: 1n }),
  ]);
  // Behind a gap, these stay in the pool's store: one as it is, and one as the reason for its drop.
  const gap = sender.next({});
  const replaced = sender.sign({ nonce: sender.nonce });
  const waiting = sender.next({ tip: 2n * GWEI });
  for (const { hex } of [replaced, waiting]) await rpc(rpcUrl, 'eth_sendRawTransaction', hex);

  await epochAfter(rpcUrl, 1);
  const { number, hash } = await blockAt(rpcUrl, await blockNumber(rpcUrl));
  const pool = { gap: gap.hex, replaced: replaced.hash, waiting: waiting.hash };
  return { head: { number: Number(number), hash }, receipts, pool };
}

const { values } = parseArgs({ options: { validators: { type: 'string', default: '4' } } });
const datadir = scratchFolder();
const validators = Number(values.validators);
const devnet = await startTestDevnet({ datadir, validators, epochSeconds: 4 });
try {
  writeFileSync(factsFile, `${JSON.stringify(await makeHistory(devnet), null, 2)}\n`);
  // Killed, not stopped, so that the vote logs hold unfinished heights.
  await Promise.all(devnet.validators.map((validator) => validator.kill()));
} finally {
  await devnet.stop();
}
const excluded = ['LOG', 'LOG.old', 'node.pid', '.lock'].map((name) => `--exclude=${name}`);
execFileSync('tar', ['-czf', archive, '--numeric-owner', ...excluded, '-C', datadir, '.']);
console.log(`Wrote ${archive}`);
