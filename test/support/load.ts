import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Interface } from 'ethers/abi';
import { stakingAbi } from '../../src/system/abis.js';
import { STAKING_ADDRESS } from '../../src/system/addresses.js';
import { batch, results } from './batch.js';
import { blockAt, blockNumber, rpc } from './devnet.js';
import { fundSenders } from './senders.js';
import { until } from './wait.js';

const SENDERS = 10;
const TICK_MS = 100;
const CALL_TIMEOUT_MS = 10_000;
/** Only a stall takes this long, however busy the machine. */
export const PATIENCE_MS = 120_000;
/** While this many lack a receipt, no more are made. */
const MAX_OUTSTANDING = 500;
const SINK = `0x${'51'.repeat(20)}`;
/** What a node may answer to a transaction that it has had before, from us or from a peer. */
const REPEAT = /^(already known|nonce too low)/;

const toTag = (number: number) => `0x${number.toString(16)}`;

/**
 * Steady transfers of one wei to a devnet whose validators come and go. A transaction is sent until
 * some node accepts it, and never again, so a node that forgets one leaves it without a receipt.
 */
export class Load {
  /** Validators to leave alone, although their process exists. */
  readonly avoided = new Set();
  /** Errors that are no fault. A test that causes one on purpose adds it. */
  readonly tolerated = [REPEAT];
  sent = 0;
  private readonly outstanding = new Map();
  /** For each block hash that a receipt has named: its number and those transactions. */
  private readonly served = new Map();
  private readonly faults: string[] = [];
  /** Follows the rate at which they are found, so that polling is a small part of the load. */
  private receiptsToAsk = 1;
  private isAdding = true;
  private isStopped = false;
  private readonly running;

  private constructor(
    private readonly devnet,
    private readonly prober,
    private readonly senders,
    private readonly perSecond: number,
  ) {
    this.running = this.run();
  }

  static async start(devnet, perSecond: number) {
    const [prober, ...senders] = await fundSenders(devnet.rpcUrl, 1 + SENDERS, 'load');
    return new Load(devnet, prober, senders, perSecond);
  }

  get receipts(): number {
    return this.sent - this.outstanding.size;
  }

  /**
   * Waits for the receipt of a new transaction, which every live validator is given. It has its own
   * sender: the others may be waiting for a nonce that only a dead validator's journal holds.
   */
  async progress() {
    const { hash, hex } = this.prober.next({});
    const calls = [
      ['eth_sendRawTransaction', hex],
      ['eth_getTransactionReceipt', hash],
    ];
    const ask = (url) => batch(url, calls, CALL_TIMEOUT_MS).catch(() => []);
    const isExecuted = async () =>
      (await Promise.all(this.liveUrls.map(ask))).some(([, receipt]) => receipt?.result);
    await until('a new transaction runs', isExecuted, PATIENCE_MS);
  }

  async stop() {
    this.isStopped = true;
    await this.running;
  }

  /** With every validator running: waits for all receipts, and checks each node against them. */
  async verify() {
    this.isAdding = false;
    await until('receipts come', () => this.outstanding.size === 0, PATIENCE_MS).catch(() =>
      this.explain(),
    );
    await this.stop();
    assert.deepEqual(this.faults, []);
    const urls = this.devnet.validators.map(({ rpcUrl }) => rpcUrl);
    const head = Math.max(...(await Promise.all(urls.map(blockNumber))));
    const { hash } = await blockAt(urls[0], head);
    for (const url of urls) {
      assert.equal((await blockAt(url, head)).hash, hash, `${url} is on another chain`);
      assert.equal(Number(await rpc(url, 'eth_getBalance', SINK, 'latest')), this.sent);
      await this.checkServed(url);
    }
    await assertNobodySlashed(urls[0], head);
    return head;
  }

  private get liveUrls(): string[] {
    const live = this.devnet.validators.filter((each) => each.pid && !this.avoided.has(each));
    return live.map(({ rpcUrl }) => rpcUrl);
  }

  private async run() {
    const startMs = performance.now();
    for (let tick = 0, due = 0; !this.isStopped; tick++) {
      const dueNow = Math.floor(((performance.now() - startMs) * this.perSecond) / 1000);
      for (; due < dueNow; due++) this.add();
      const url = this.liveUrls[tick % this.liveUrls.length];
      await Promise.all([sleep(TICK_MS), url && this.exchange(url)]);
    }
  }

  private add() {
    if (!this.isAdding || this.outstanding.size >= MAX_OUTSTANDING) return;
    const { hash, hex } = this.senders[this.sent++ % SENDERS].next({ to: SINK, value: 1n });
    this.outstanding.set(hash, { hash, hex, acceptedBy: undefined });
  }

  private async exchange(url: string) {
    const all = [...this.outstanding.values()];
    const unaccepted = all.filter(({ acceptedBy }) => acceptedBy === undefined);
    const calls = [
      ...unaccepted.map(({ hex }) => ['eth_sendRawTransaction', hex]),
      ...all.slice(0, this.receiptsToAsk).map(({ hash }) => ['eth_getTransactionReceipt', hash]),
    ];
    // The node may be starting, or may die in the middle.
    const answers = await batch(url, calls, CALL_TIMEOUT_MS).catch(() => []);
    for (const [index, { result, error }] of answers.entries()) {
      if (error && !this.tolerated.some((text) => text.test(error.message)))
        this.faults.push(`${url}: ${error.message}`);
      if (result && index < unaccepted.length) unaccepted[index].acceptedBy = url;
      else if (result) this.noteReceipt(result);
    }
    this.receiptsToAsk = Math.min(400, 5 + 4 * (all.length - this.outstanding.size));
  }

  private noteReceipt({ transactionHash, blockHash, blockNumber: tag }) {
    this.outstanding.delete(transactionHash);
    if (!this.served.has(blockHash)) this.served.set(blockHash, { tag, hashes: [] });
    this.served.get(blockHash).hashes.push(transactionHash);
  }

  private async checkServed(url: string) {
    const served = [...this.served];
    const calls = served.map(([, { tag }]) => ['eth_getBlockByNumber', tag, false]);
    for (const [index, block] of (await results(url, calls)).entries()) {
      const [blockHash, { tag, hashes }] = served[index];
      assert.equal(block.hash, blockHash, `${url} has another block ${tag} than a receipt named`);
      assert.deepEqual(
        hashes.filter((hash) => !block.transactions.includes(hash)),
        [],
      );
    }
  }

  private async explain() {
    const [{ hash, acceptedBy }] = this.outstanding.values();
    const views = this.devnet.validators.map(async ({ rpcUrl }) => {
      const status = JSON.stringify(await rpc(rpcUrl, 'dexon_getTransactionStatus', hash));
      return `${rpcUrl} at block ${await blockNumber(rpcUrl)}: ${status}`;
    });
    const lines = (await Promise.allSettled(views)).map((view) => view.value ?? view.reason);
    const summary = `${this.outstanding.size} lack a receipt; the first, ${hash}, went to`;
    assert.fail([`${summary} ${acceptedBy}`, ...lines, ...this.faults.slice(0, 5)].join('\n'));
  }
}

/** An honest node that signed twice across a restart would be reported by its peers. */
async function assertNobodySlashed(url: string, head: number) {
  const { topicHash } = new Interface(stakingAbi).getEvent('Slashed');
  const filter = { address: STAKING_ADDRESS, topics: [topicHash] };
  for (let from = 0; from <= head; from += 1000) {
    const range = { fromBlock: toTag(from), toBlock: toTag(Math.min(head, from + 999)) };
    assert.deepEqual(await rpc(url, 'eth_getLogs', { ...filter, ...range }), []);
  }
}
