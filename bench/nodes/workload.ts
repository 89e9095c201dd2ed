/** What every node is given: the same transactions, through JSON-RPC alone. */
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { AbiCoder } from 'ethers';
import { results } from '../../test/support/batch.js';
import { median } from '../../test/support/processes.js';
import { fundSenders, receiptsOf, sendAll } from '../../test/support/senders.js';
import { compileSolidity } from '../../test/support/solidity.js';

const SENDERS = 100;
const TRANSFER_SELECTOR = '0xa9059cbb';
const RECEIPT_TIMEOUT_MS = 300_000;
/** Just under a block's gas target, so that growing the state does not raise the base fee. */
const SOWN_PER_BLOCK = 400;

const newAddress = () => `0x${randomBytes(20).toString('hex')}`;
const word = (hex: string) => hex.slice(2).padStart(64, '0');

function bytecodeOf(name: string) {
  const settings = { optimizer: { enabled: true, runs: 200 } };
  return compileSolidity(new URL('Workload.sol', import.meta.url), settings)[name].bytecode;
}

export class Workload {
  private token;
  private sower;

  private constructor(
    private readonly url: string,
    private readonly senders,
  ) {}

  static async on(url: string) {
    return new Workload(url, await fundSenders(url, SENDERS));
  }

  /** Transfers a second, each paying a new address. */
  transfers(count: number) {
    return this.rate(count, () => ({ to: newAddress(), value: 1n }));
  }

  async tokenTransfers(count: number) {
    const holders = this.senders.map(({ address }) => address);
    const argument = AbiCoder.defaultAbiCoder().encode(['address[]'], [holders]);
    this.token ??= await this.deploy(bytecodeOf('Token') + argument.slice(2));
    return this.rate(count, () => {
      const data = TRANSFER_SELECTOR + word(newAddress()) + word('0x1');
      return { to: this.token, data, gas: 60_000 };
    });
  }

  /** The median time from sending one transfer to seeing its receipt, with a pause before each. */
  async latencyMs(samples: number, pauseMs = () => 200 + 200 * Math.random()) {
    const timesMs = [];
    while (timesMs.length < samples) {
      const { hex, hash } = this.senders[0].next({ to: newAddress(), value: 1n });
      await sleep(pauseMs());
      const startMs = performance.now();
      await results(this.url, [['eth_sendRawTransaction', hex]]);
      await this.awaitReceipts([hash], 5);
      timesMs.push(performance.now() - startMs);
    }
    return median(timesMs);
  }

  async addAccounts(count: number) {
    this.sower ??= await this.deploy(bytecodeOf('Sower'));
    for (let left = count; left > 0; left -= SOWN_PER_BLOCK) {
      const value = Math.min(left, SOWN_PER_BLOCK);
      const sender = this.senders[((left / SOWN_PER_BLOCK) % SENDERS) | 0];
      await sendAll(this.url, [sender.next({ to: this.sower, value, gas: 15_000_000 })]);
    }
  }

  private async deploy(data: string) {
    const creation = this.senders[0].next({ to: '0x', data, gas: 5_000_000 });
    const [receipt] = await sendAll(this.url, [creation]);
    return receipt.contractAddress;
  }

  /** Signed beforehand, sent in batches of 100, and timed until the last receipt. */
  private async rate(count: number, fields) {
    const all = Array.from({ length: count }, (_, i) => this.senders[i % SENDERS].next(fields()));
    const calls = all.map(({ hex }) => ['eth_sendRawTransaction', hex]);
    // Nonces run in order, so each sender's last receipt vouches for its earlier ones.
    const lastHashes = all.slice(-SENDERS).map(({ hash }) => hash);
    const startMs = performance.now();
    await results(this.url, calls);
    await this.awaitReceipts(lastHashes, 10);
    const seconds = (performance.now() - startMs) / 1000;
    await receiptsOf(this.url, all);
    return count / seconds;
  }

  /** Polls for one receipt at a time, so that waiting costs the node next to nothing. */
  private async awaitReceipts(hashes: string[], pollMs: number) {
    const deadlineMs = performance.now() + RECEIPT_TIMEOUT_MS;
    const ask = (some) =>
      results(
        this.url,
        some.map((hash) => ['eth_getTransactionReceipt', hash]),
      );
    for (let missing = hashes; missing.length > 0;) {
      if (performance.now() > deadlineMs) throw new Error(`no receipt for ${missing.at(-1)}`);
      if ((await ask(missing.slice(-1)))[0] === null) {
        await sleep(pollMs);
      } else {
        const others = await ask(missing.slice(0, -1));
        missing = missing.filter((_, i) => others[i] === null);
      }
    }
  }
}
