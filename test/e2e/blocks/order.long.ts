import assert from 'node:assert/strict';
import { join } from 'node:path';
import { SIGNERS } from '../../support/callback-chain.js';
import { killPrograms, Program } from '../../support/cli.js';
import { startTestDevnet } from '../../support/devnet.js';
import { Client, writeDevnet } from './network.js';

const PAIRS = 400;
/** Four and a half standard deviations, which a fair draw passes once in 150,000 runs. */
const TOLERANCE = 45;
const [ALICE, BOB] = SIGNERS;

describe('the order inside a block, on real processes', function () {
  this.timeout(400_000);
  // With one chain, the leader alone decides the order of the delivery.
  const shape = { validators: 1, chains: 1, protocolVersion: 2 };
  let devnet;
  after(() => Promise.all([devnet?.stop(), killPrograms()]));

  /** Of the pairs that shared a block, in how many Alice's was delivered first, and ran first. */
  async function race(url, senders) {
    const client = new Client(url);
    const firsts = { delivered: 0, ran: 0 };
    for (let pairs = 0; pairs < PAIRS;) {
      const receipts = await client.send(...senders.map((sender) => client.sign({}, sender)));
      const [alice, bob] = [ALICE, BOB].map((sender) => receipts[senders.indexOf(sender)]);
      if (alice.blockNumber !== bob.blockNumber) continue;
      pairs++;
      const { blocks } = await client.call('dexon_getDelivery', alice.blockNumber);
      const delivered = blocks[0].transactions.filter((hash) =>
        receipts.some((each) => each.transactionHash === hash),
      );
      if (delivered[0] === alice.transactionHash) firsts.delivered++;
      if (alice.transactionIndex === '0x0') firsts.ran++;
    }
    return firsts;
  }

  it('favours neither the sender that is first, nor the one that the leader puts first', async () => {
    devnet = await startTestDevnet(await writeDevnet(shape));
    const { datadir } = await writeDevnet(shape);
    const script = join(import.meta.dirname, 'biased-leader.ts');
    const leader = new Program(process.execPath, [
      '--import',
      'tsx',
      script,
      join(datadir, 'node-0'),
      ALICE.address,
    ]);
    const [, leaderUrl] = await leader.prints(/listening on (\S+) /);

    const races = await Promise.all([
      race(devnet.rpcUrl, [ALICE, BOB]),
      race(leaderUrl, [BOB, ALICE]),
    ]);
    console.log(`      ran first ${races.map(({ ran }) => ran).join(' and ')} times of ${PAIRS}`);
    for (const { delivered, ran } of races) {
      assert.equal(delivered, PAIRS);
      assert(Math.abs(ran - PAIRS / 2) <= TOLERANCE, `${ran} of ${PAIRS}`);
    }
  });
});
