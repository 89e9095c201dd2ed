/**
 * Execution and storage alone, without consensus or RPC: npm run bench:execution [-- OPTIONS]
 *
 *   --transactions 20000    timed in each row
 *   --block-size 400        transactions in a block
 *   --accounts 100000,1000000   the sizes of state at which transfers are timed again
 *   --idle-blocks 20000
 *
 * Blocks go to the execution thread as a node gives them, with senders known, and are synced to
 * disk. States are kept for two seconds only, so that the cost of pruning is in every figure.
 */
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { getCreateAddress } from 'ethers';
import { Level } from 'level';
import solc from 'solc';
import { SEAL_LAG } from '../src/consensus/model/limits.js';
import { keccakHex } from '../src/crypto/hash.js';
import type { Outcome } from '../src/execution/outcome.js';
import { makeJob, TestChain, testSpec } from '../test/support/chain.js';
import { ETHER, Signer } from '../test/support/signer.js';
import { printTable } from './table.js';

const { values: options } = parseArgs({
  options: {
    transactions: { type: 'string', default: '20000' },
    'block-size': { type: 'string', default: '400' },
    accounts: { type: 'string', default: '100000,1000000' },
    'idle-blocks': { type: 'string', default: '20000' },
  },
});
const TIMED = Number(options.transactions);
const BLOCK_SIZE = Number(options['block-size']);
const IDLE_BLOCKS = Number(options['idle-blocks']);
const BLOCK_MS = 100;
const HISTORY_MS = 2000;
const SENDERS = 100;

const base = await testSpec();
const signers = Array.from({ length: SENDERS }, (_, i) => Signer.named(`bench ${i}`, base.chainId));
const spec = await testSpec(new Map(signers.map((s) => [s.address, { balance: ETHER ** 2n }])));

/** A chain with the nonces of its senders. */
class Run {
  readonly dir = mkdtempSync(join(tmpdir(), 'dexon-bench-'));
  chain!: TestChain;
  sent = 0;

  async open() {
    this.chain = await TestChain.open({ spec, dir: this.dir, worker: true, historyMs: HISTORY_MS });
    await this.chain.deliver();
    return this;
  }

  /** The senders take turns, and each transaction is given an address never seen before. */
  sign(count: number, fields: (stranger: string) => object) {
    return Array.from({ length: count }, () => {
      const signer = signers[this.sent % SENDERS];
      const nonce = Math.floor(this.sent / SENDERS);
      const stranger = keccakHex(Buffer.from(`stranger ${this.sent++}`)).slice(0, 42);
      const { raw } = signer.sign({ nonce, feeCap: ETHER * 1000n, ...fields(stranger) });
      return { raw, sender: signer.address };
    });
  }

  /** Keeps as many blocks under way as seals allow. */
  async execute(transactions: ReturnType<Run['sign']>, blocks?: number) {
    const { store, chain } = this.chain;
    const head = store.head();
    const underWay: Promise<Outcome>[] = [];
    let executed = 0;
    for (let i = 0; i < (blocks ?? transactions.length / BLOCK_SIZE); i++) {
      if (underWay.length === SEAL_LAG) executed += (await underWay.shift()!).executed.length;
      const batch = transactions.slice(i * BLOCK_SIZE, (i + 1) * BLOCK_SIZE);
      const number = head.number + 1 + i;
      const anchor = store.header(Math.max(0, number - SEAL_LAG))!.hash;
      const place = { number, epoch: 0, timeMs: head.timestampMs + (i + 1) * BLOCK_MS, anchor };
      const job = makeJob(
        batch.map(({ raw }) => raw),
        place,
      );
      underWay.push(chain.execute({ ...job, senders: batch.map(({ sender }) => sender) }));
    }
    for (const outcome of await Promise.all(underWay)) executed += outcome.executed.length;
    assert.equal(executed, transactions.length, 'every transaction ran in its own block');
    assert(store.transactions(store.head().number).every(({ succeeded }) => succeeded));
  }

  /** What stays for good: the folder's size with old states pruned and LevelDB compacted. */
  async lastingBytes() {
    const last = this.chain.store.head().number;
    while (this.chain.store.extent().oldestState < last) await this.chain.deliver();
    await this.chain.close();
    const level = new Level(this.dir);
    await level.open();
    await level.compactRange('\0', '\x7f');
    await level.close();
    const tables = readdirSync(this.dir).filter((name) => name.endsWith('.ldb'));
    return tables.reduce((sum, name) => sum + statSync(join(this.dir, name)).size, 0);
  }
}

const rows: unknown[][] = [];

async function measure(name: string, run: Run, count: number, work: () => Promise<void>) {
  const [cpuBefore, startMs] = [process.cpuUsage(), performance.now()];
  await work();
  const seconds = (performance.now() - startMs) / 1000;
  const { user, system } = process.cpuUsage(cpuBefore);
  const figures = [count / seconds, (user + system) / count, process.memoryUsage.rss() / 1e6];
  rows.push([name, ...figures.map(Math.round), '']);
  console.error(
    `${name}: ${Math.round(count / seconds)} a second, at block ${run.chain.store.head().number}`,
  );
}

async function measureTransactions(name: string, run: Run, fields: (stranger: string) => object) {
  await run.execute(run.sign(Math.ceil(TIMED / 4), fields));
  const signed = run.sign(TIMED, fields);
  await measure(name, run, TIMED, () => run.execute(signed));
}

/** Ends a run, and adds to its last row the bytes that each of `count` things left behind. */
async function finish(run: Run, count: number) {
  const bytes = Math.round(((await run.lastingBytes()) - genesisBytes) / count);
  rows.at(-1)!.splice(-1, 1, bytes);
  rmSync(run.dir, { recursive: true });
}

function compileToken(): string {
  const content = `import "@openzeppelin/contracts/token/ERC20/ERC20.sol";
    contract Token is ERC20("Token", "TKN") { function mint() external { _mint(msg.sender, 1e30); } }`;
  const settings = {
    optimizer: { enabled: true },
    outputSelection: { '*': { '*': ['evm.bytecode'] } },
  };
  const input = JSON.stringify({ language: 'Solidity', sources: { token: { content } }, settings });
  const read = (path) => ({
    contents: readFileSync(new URL(`../node_modules/${path}`, import.meta.url), 'utf8'),
  });
  return `0x${JSON.parse(solc.compile(input, { import: read })).contracts.token.Token.evm.bytecode.object}`;
}

const payment = (stranger: string) => ({ to: stranger, value: 1n });

const empty = await new Run().open();
const genesisBytes = await empty.lastingBytes();
rmSync(empty.dir, { recursive: true });

const idle = await new Run().open();
await measure('Idle blocks', idle, IDLE_BLOCKS, () => idle.execute([], IDLE_BLOCKS));
await finish(idle, IDLE_BLOCKS);

const transfers = await new Run().open();
await measureTransactions('Transfers', transfers, payment);
for (const accounts of options.accounts.split(',').filter(Boolean).map(Number)) {
  while (transfers.sent < accounts)
    await transfers.execute(transfers.sign(10 * BLOCK_SIZE, payment));
  await measureTransactions(
    `Transfers, ${accounts.toLocaleString('en')} accounts`,
    transfers,
    payment,
  );
}
await finish(transfers, transfers.sent);

const tokens = await new Run().open();
const to = getCreateAddress({ from: signers[0].address, nonce: 0 });
const data = compileToken();
await tokens.execute(tokens.sign(1, () => ({ to: '0x', data, gas: 2_000_000 })));
await tokens.execute(tokens.sign(SENDERS, () => ({ to, data: '0x1249c58b', gas: 100_000 })));
await measureTransactions('ERC-20 transfers', tokens, (stranger) => {
  const words = [stranger.slice(2), '1'].map((word) => word.padStart(64, '0'));
  return { to, data: `0xa9059cbb${words.join('')}`, gas: 60_000 };
});
await finish(tokens, tokens.sent);

printTable(['Work', 'A second', 'CPU µs each', 'Resident MB', 'Lasting bytes each'], rows);
