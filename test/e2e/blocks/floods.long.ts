import assert from 'node:assert/strict';
import { RULES } from '../../../src/consensus/model/rules.js';
import { batch } from '../../support/batch.js';
import { SIGNERS } from '../../support/callback-chain.js';
import { blockNumber, startTestDevnet } from '../../support/devnet.js';
import { FLOOD_BALANCE, FLOODS, spendTwice } from '../../support/floods.js';
import { GWEI, Signer } from '../../support/signer.js';
import { Client, writeDevnet } from './network.js';

const BLOCK_GAS = 30_000_000;
/** A payment on an idle network takes two or three. The first flood alone lasts 400. */
const MAX_BLOCKS_WAITED = 10;

const sendersOf = (flood) => [0, 1, 2, 3, 4].map((i) => Signer.named(`${flood} ${i}`, 23737));

for (const { version } of RULES) {
  describe(`a payment on four validators under protocol version ${version}`, function () {
    this.timeout(180_000);
    let devnet, flooder, stranger;
    before(async () => {
      const senders = Object.keys(FLOODS).flatMap(sendersOf);
      const accounts = senders.map(({ address }) => [address, { balance: FLOOD_BALANCE }]);
      devnet = await startTestDevnet(
        await writeDevnet({ validators: 4, protocolVersion: version, accounts }),
      );
      [flooder, stranger] = devnet.validators.map(({ rpcUrl }) => new Client(rpcUrl));
    });
    after(() => devnet?.stop());

    async function pay(fields = {}) {
      const payment = stranger.sign({
        to: SIGNERS[1].address,
        value: 1n,
        feeCap: 3n * GWEI,
        ...fields,
      });
      const [head, startMs] = [await blockNumber(stranger.url), performance.now()];
      const [receipt] = await stranger.send(payment);
      return { blocks: receipt.blockNumber - head, ms: Math.round(performance.now() - startMs) };
    }

    async function timePayments() {
      const waits = [await pay(), await pay(), await pay()];
      const [blocks, ms] = ['blocks', 'ms'].map((key) =>
        Math.max(...waits.map((wait) => wait[key])),
      );
      console.log(`      the slowest of three receipts took ${ms} ms and ${blocks} blocks`);
      assert(blocks <= MAX_BLOCKS_WAITED, `${blocks} blocks`);
    }

    it('goes through with no flood, for comparison', timePayments);

    // Each flood goes on while those after it run.
    for (const [name, flood] of Object.entries(FLOODS).reverse()) {
      it(`goes through a flood of ${name}`, async () => {
        const sent = flood(sendersOf(name), 80, BLOCK_GAS);
        if (name.includes('twice')) {
          // The first nonces come last, as their rivals reach another node. Either may then be refused.
          const firsts = sent.filter((_, index) => index % 80 === 0);
          await flooder.submit(sent.filter((each) => !firsts.includes(each)));
          const race = (url, rivals) =>
            batch(
              url,
              rivals.map(({ hex }) => ['eth_sendRawTransaction', hex]),
            );
          await Promise.all([
            race(flooder.url, firsts),
            race(devnet.validators[2].rpcUrl, spendTwice(sendersOf(name))),
          ]);
        } else await flooder.submit(sent);
        await timePayments();
      });
    }

    it('that declares a whole block waits only for one of each flooding account', async () => {
      const { blocks } = await pay({ gas: BLOCK_GAS });
      assert(blocks <= 10 + MAX_BLOCKS_WAITED, `${blocks} blocks`);
      const { pending } = await flooder.call('txpool_status');
      assert(Number(pending) > 100, 'the floods are still on');
    });
  });
}
