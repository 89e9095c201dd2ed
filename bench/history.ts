/**
 * How long a page of an address's history takes over HTTP, as the chain grows. Every transaction is
 * a payment to that address, 100 to a block. Each page starts at a block that is drawn at random,
 * and the node's caches of blocks are emptied before it, so that a short chain gains nothing there.
 */
import { randomInt } from 'node:crypto';
import { attachIndex } from '../test/history/indexed-node.js';
import { ChainStore } from '../src/storage/chain-store.js';
import { startRpcNode } from '../test/support/rpc-node.js';
import { printTable } from './table.js';

const PAYEE = `0x${'c1'.repeat(20)}`;
const BLOCK_TRANSACTIONS = 100;
const SAMPLES = 300;

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1000, 1_000_000];
const node = await startRpcNode();
const indexed = await attachIndex(node);

async function timePages(): Promise<number[]> {
  const times = [];
  for (let sample = 0; sample < 2 * SAMPLES; sample++) {
    Object.assign(node.store, new ChainStore(node.store.db));
    const block = randomInt(2, node.store.extent().number + 2);
    const startMs = performance.now();
    const { txs } = await node.call('ots_searchTransactionsBefore', PAYEE, block, 25);
    times.push(performance.now() - startMs);
    if (txs.length !== BLOCK_TRANSACTIONS) throw new Error(`a page had ${txs.length} transactions`);
  }
  // The first half warms the compiler.
  return times.slice(SAMPLES).sort((a, b) => a - b);
}

const rows = [];
let nonce = 0;
for (const size of sizes) {
  while (nonce < size) {
    const sign = () => node.signers[0].sign({ nonce: nonce++, to: PAYEE, value: 1n }).raw;
    await node.mine(Array.from({ length: BLOCK_TRANSACTIONS }, sign));
  }
  await indexed.caughtUp();
  const times = await timePages();
  const percentile = (share) => `${times[Math.floor(share * SAMPLES)].toFixed(1)} ms`;
  rows.push([size.toLocaleString('en-US'), percentile(0.5), percentile(0.99)]);
}
printTable(['Transactions', 'Median', '99th percentile'], rows);
await indexed.close();
await node.close();
