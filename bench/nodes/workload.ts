/** What every node is given: the same transactions, through JSON-RPC alone. */
import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { AbiCoder, id, Interface, MaxUint256 } from 'ethers';
import { results } from '../../test/support/batch.js';
import { median } from '../../test/support/processes.js';
import { fundSenders, receiptsOf, sendAll } from '../../test/support/senders.js';
import { ETHER } from '../../test/support/signer.js';
import { compileSolidity } from '../../test/support/solidity.js';

const SENDERS = 100;
const RECEIPT_TIMEOUT_MS = 300_000;
/** Just under a block's gas target, so that growing the state does not raise the base fee. */
const SOWN_PER_BLOCK = 400;

const newAddress = () => `0x${randomBytes(20).toString('hex')}`;
const selector = (signature: string) => id(signature).slice(0, 10);
const uniswap = (path: string) => createRequire(import.meta.url)(`@uniswap/${path}.json`);
const word = (hex: string) => hex.slice(2).padStart(64, '0');

function bytecodeOf(name: string) {
  const settings = { optimizer: { enabled: true, runs: 200 } };
  return compileSolidity(new URL('Workload.sol', import.meta.url), settings)[name].bytecode;
}

export class Workload {
  private token;
  private sower;
  private loops;
  private market;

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
    const to = (this.token ??= await this.deployToken());
    const transfer = selector('transfer(address,uint256)');
    return this.rate(count, () => ({
      to,
      data: transfer + word(newAddress()) + word('0x1'),
      gas: 60_000,
    }));
  }

  /** Calls a second to one function of Loops, each with an input of its own. */
  async loopCalls(name: string, count: number) {
    const to = (this.loops ??= await this.deploy(bytecodeOf('Loops')));
    return this.rate(count, () => ({
      to,
      data: selector(`${name}(uint256)`) + word(newAddress()),
      gas: 10_000_000,
    }));
  }

  /** Swaps a second of one token for another, through Uniswap V2's router. */
  async swaps(count: number) {
    const { router, path, abi } = (this.market ??= await this.openMarket());
    return this.rate(count, ({ address }) => {
      const data = abi.encodeFunctionData('swapExactTokensForTokens', [
        10n ** 12n,
        0,
        path,
        address,
        MaxUint256,
      ]);
      return { to: router, data, gas: 200_000 };
    });
  }

  async balanceOfCalls(count: number) {
    const to = (this.token ??= await this.deployToken());
    const balanceOf = selector('balanceOf(address)');
    return this.readRate(count, (holder) => [
      'eth_call',
      { to, data: balanceOf + word(holder) },
      'latest',
    ]);
  }

  balanceReads(count: number) {
    return this.readRate(count, (holder) => ['eth_getBalance', holder, 'latest']);
  }

  /** The median time from sending one transfer to seeing its receipt, with a pause before each. */
  async latencyMs(samples: number, pauseMs = () => 200 * Math.random()) {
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

  private deployToken() {
    const holders = this.senders.map(({ address }) => address);
    return this.deploy(bytecodeOf('Token'), ['address[]'], [holders]);
  }

  private async openMarket() {
    const [first] = this.senders;
    const path = [await this.deployToken(), await this.deployToken()];
    const [core, periphery] = [
      'v2-core/build/UniswapV2Factory',
      'v2-periphery/build/UniswapV2Router02',
    ].map(uniswap);
    const factory = await this.deploy(`0x${core.bytecode}`, ['address'], [first.address]);
    const router = await this.deploy(
      `0x${periphery.bytecode}`,
      ['address', 'address'],
      [factory, newAddress()],
    );
    const data = selector('approve(address,uint256)') + word(router) + 'ff'.repeat(32);
    await sendAll(
      this.url,
      this.senders.flatMap((sender) => path.map((to) => sender.next({ to, data, gas: 60_000 }))),
    );
    const abi = new Interface(periphery.abi);
    const depth = 1000n * ETHER;
    const liquidity = abi.encodeFunctionData('addLiquidity', [
      ...path,
      depth,
      depth,
      0,
      0,
      first.address,
      MaxUint256,
    ]);
    await sendAll(this.url, [first.next({ to: router, data: liquidity, gas: 4_000_000 })]);
    return { router, path, abi };
  }

  /** Sent in batches of 100, one after another. */
  private async readRate(count: number, callFor) {
    const calls = Array.from({ length: count }, (_, i) =>
      callFor(this.senders[i % SENDERS].address),
    );
    const startMs = performance.now();
    const answers = await results(this.url, calls);
    const seconds = (performance.now() - startMs) / 1000;
    if (!answers.every((balance) => BigInt(balance) > 0n))
      throw new Error('a balance read as zero');
    return count / seconds;
  }

  private async deploy(bytecode: string, types = [], values = []) {
    const data = bytecode + AbiCoder.defaultAbiCoder().encode(types, values).slice(2);
    const creation = this.senders[0].next({ to: '0x', data, gas: 6_000_000 });
    const [receipt] = await sendAll(this.url, [creation]);
    return receipt.contractAddress;
  }

  /** Signed beforehand, sent in batches of 100, and timed until the last receipt. */
  private async rate(count: number, fields) {
    const all = Array.from({ length: count }, (_, i) => this.senders[i % SENDERS]).map((sender) =>
      sender.next(fields(sender)),
    );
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
