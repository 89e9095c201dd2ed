/** What each transaction costs the consensus thread, in a pool that fills to its limit. */
import { Command } from 'commander';
import { MAX_BLOCK_BYTES, MAX_BLOCK_TRANSACTIONS } from '../src/consensus/model/limits.js';
import { POOL_LIMITS } from '../src/pool/limits.js';
import { FakeChain, CHAIN_ID, outcomeOf, poolOn } from '../test/pool/fixture.js';
import { GWEI, Signer } from '../test/support/signer.js';
import { printTable } from './table.js';

const SENDERS = 100;
const ROOM = { count: MAX_BLOCK_TRANSACTIONS, bytes: MAX_BLOCK_BYTES };

const { count } = new Command('npm run bench:pool --')
  .option('--count <transactions>', 'the size of the pool', Number, POOL_LIMITS.count)
  .parse()
  .opts();

function sign(name, total, feeCap) {
  const signers = Array.from({ length: SENDERS }, (_, i) => Signer.named(name + i, CHAIN_ID));
  return Array.from({ length: total }, (_, i) => {
    return signers[i % SENDERS].sign({ nonce: Math.floor(i / SENDERS), feeCap }).raw;
  });
}

const chain = new FakeChain();
const pool = poolOn(chain, { limits: { ...POOL_LIMITS, count } });

/** On one chain, so that each sender's nonces come in turn with no carry-over queue. */
function executeAll() {
  while (pool.hasWork(0, 1)) {
    const executed = pool.select(0, 1, ROOM);
    pool.markOrdered(executed);
    const senders = executed.map((hash) => pool.senderOf(hash));
    for (const [i, address] of senders.entries()) chain.execute({ address }, { hash: executed[i] });
    pool.applyOutcome(outcomeOf({ executed, debited: [...new Set(senders)] }));
  }
  if (pool.size > 0) throw new Error('some transactions were never proposed');
}

function timed(name, transactions, run) {
  const before = process.cpuUsage();
  run();
  const { user, system } = process.cpuUsage(before);
  return [name, transactions, ((user + system) / transactions).toFixed(1)];
}

const [cheap, dear] = [sign('cheap', count, GWEI), sign('dear', count / 10, 2n * GWEI)];
const admit = (raws) => () => raws.forEach((raw) => pool.add(raw));
printTable(
  ['Step', 'Transactions', 'CPU µs each'],
  [
    timed('Decode, recover and admit', cheap.length, admit(cheap)),
    timed('The same, evicting from a full pool', dear.length, admit(dear)),
    timed('Select, mark and remove', count, executeAll),
  ],
);
