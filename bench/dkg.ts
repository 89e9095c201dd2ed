/** What one key generation costs, with real cryptography and no faulty member. */
import assert from 'node:assert/strict';
import { Command } from 'commander';
import { createDealing, dkgOf, reviewDealings } from '../src/consensus/dkg/dealing.js';
import {
  addDealing,
  addReview,
  finishKeyGeneration,
  startKeyGeneration,
} from '../src/consensus/dkg/key-generation.js';
import { recoverShare } from '../src/consensus/dkg/transcript.js';
import { signMessage } from '../src/consensus/epoch/messages.js';
import { ZERO_HASH } from '../src/encoding/hex.js';
import { testNodes } from '../test/support/node-keys.js';
import { printTable } from './table.js';

function timed<T>(work: () => T): [T, number] {
  const before = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1000];
}

function measure(size: number) {
  const nodes = testNodes(size);
  const members = nodes.map((keys) => keys.identity);
  const dkg = dkgOf(ZERO_HASH, members);
  const [dealings, dealMs] = timed(() => nodes.map((keys, i) => createDealing(dkg, i, keys)));
  // Every member's review costs the same, so one is enough.
  const [complaints, reviewMs] = timed(() => reviewDealings(dkg, dealings, 0, nodes[0]));
  const [committee, followMs] = timed(() => {
    const dealt = dealings.reduce(
      (s, dealing, i) => addDealing(s, i, dealing),
      startKeyGeneration(dkg),
    );
    return finishKeyGeneration(nodes.reduce((s, _, i) => addReview(s, i, complaints), dealt));
  });
  const [share, recoverMs] = timed(() => recoverShare(committee, nodes[size - 1]));
  assert(complaints.length === 0 && share !== undefined, 'the key does not work');

  const bytesOf = (body) => signMessage(ZERO_HASH, nodes[0], 1, { dkg: dkg.id, ...body }).length;
  const bytes =
    bytesOf({ type: 'dealing', dealing: dealings[0] }) + bytesOf({ type: 'review', complaints });
  const times = [dealMs / size, reviewMs, recoverMs, followMs].map((ms) => `${ms.toFixed(0)} ms`);
  const sizes = [size * bytes, committee.transcript.length].map(
    (n) => `${Math.round(n / 1000)} kB`,
  );
  return [size, ...times, ...sizes];
}

const { sizes } = new Command('npm run bench:dkg --')
  .option('--sizes <members...>', 'committee sizes', ['16', '64', '128'])
  .parse()
  .opts();

// Unreported: the first run pays for compiling.
measure(7);
printTable(
  ['Members', 'Deal', 'Review', 'Recover', 'Follow', 'On chain', 'Transcript'],
  sizes.map((size) => measure(Number(size))),
);
