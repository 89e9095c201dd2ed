/** The real pool, packing and executor. What is proposed is delivered at once, so waits are in blocks. */
import assert from 'node:assert/strict';
import { pack } from '../../src/consensus/lattice/packing.js';
import { RULES } from '../../src/consensus/model/rules.js';
import { POOL_LIMITS } from '../../src/pool/limits.js';
import { TransactionPool } from '../../src/pool/transaction-pool.js';
import { CallbackChain } from '../support/callback-chain.js';
import { TEST_VALIDATOR } from '../support/chain.js';
import { FLOOD_BALANCE, FLOODS, spendTwice } from '../support/floods.js';
import { GWEI, Signer } from '../support/signer.js';

/** The smallest that a network may have, which holds 238 payments. */
const BLOCK_GAS = 5_000_000;
const SENDERS = Array.from({ length: 600 }, (_, i) => Signer.named(`flooder ${i}`, 23737));
const FEW = SENDERS.slice(0, 5);

class Node {
  outcomes = [];
  /** For the next block, from a leader whose pool differs. */
  foreign = [];

  static async open(protocolVersion, senders, count = POOL_LIMITS.count) {
    const accounts = new Map(senders.map(({ address }) => [address, { balance: FLOOD_BALANCE }]));
    const net = await CallbackChain.open({ protocolVersion, gasLimit: BLOCK_GAS }, accounts);
    const { store } = net;
    const chain = {
      account: (address) => store.account(address),
      isExecuted: (hash) => store.locate(hash) !== undefined,
      gasLimit: () => BigInt(BLOCK_GAS),
    };
    const fees = { baseFee: GWEI, minBaseFee: GWEI };
    const limits = { ...POOL_LIMITS, count };
    const pool = new TransactionPool({
      chainId: 23737,
      chain,
      limits,
      ...fees,
      allowUnprotected: false,
    });
    return Object.assign(new Node(), { net, pool });
  }

  async mine() {
    const { pool, net, outcomes } = this;
    const congested = outcomes.at(-1)?.congested;
    const context = {
      keys: TEST_VALIDATOR,
      allowances: { leftFor: () => Infinity },
      pools: { transactions: pool, system: { select: () => [] } },
    };
    const { config } = net.chain.spec.epoch;
    const hashes = [0, 1, 2, 3].flatMap((chain) => pack(context, config, chain, congested));
    pool.markOrdered(hashes);
    const proposed = hashes.map((hash) => ({ raw: pool.get(hash) }));
    const outcome = await net.mine(...this.foreign.splice(0), ...proposed);
    pool.applyOutcome(outcome);
    outcomes.push(outcome);
    return outcome;
  }

  flood(sent) {
    for (const { raw } of sent) assert.equal(this.pool.addGossip(raw), 'accept');
  }

  /** Sends a stranger's transaction, and counts the blocks up to the one that runs it. */
  async blocksUntilRun(fields = {}, beforeEach = () => undefined) {
    const { hash } = this.pool.add(this.net.sign({ feeCap: 3n * GWEI, ...fields }).raw);
    for (let blocks = 1; blocks <= 20; blocks++) {
      beforeEach();
      if ((await this.mine()).executed.includes(hash)) return blocks;
    }
    return Infinity;
  }
}

for (const { version } of RULES) {
  describe(`a flood under protocol version ${version}`, () => {
    let node;
    afterEach(() => node.net.chain.close());

    for (const [name, flood] of Object.entries(FLOODS)) {
      it(`of ${name} keeps no payment from the next block`, async () => {
        const sent = flood(FEW, 130, BLOCK_GAS);
        // The flood fills the pool too, mostly with higher fee caps than the stranger's.
        node = await Node.open(version, FEW, sent.length);
        node.flood(sent);
        if (name.includes('twice')) node.foreign = spendTwice(FEW);
        for (let i = 0; i < 5; i++) assert.equal(await node.blocksUntilRun(), 1);
        assert.equal(node.outcomes[0].dropped.length > 100, name.includes('twice'));
      });
    }

    it('of whole blocks from more accounts than a delivery holds delays no payment', async () => {
      node = await Node.open(version, SENDERS, SENDERS.length);
      node.flood(FLOODS["a whole block's gas limit"](SENDERS, 1, BLOCK_GAS));
      for (let i = 0; i < 5; i++) assert.equal(await node.blocksUntilRun(), 1);
      assert.equal(await node.blocksUntilRun({ gas: BLOCK_GAS / 2 }), 1);
      assert(node.outcomes.every(({ backlog, congested }) => backlog && !congested));
    });

    it('of whole blocks delays an honest whole block by one block for each account', async () => {
      node = await Node.open(version, FEW);
      node.flood(FLOODS["a whole block's gas limit"](FEW, 80, BLOCK_GAS));
      await node.mine();
      assert((await node.blocksUntilRun({ gas: BLOCK_GAS })) <= FEW.length + 1);
    });

    it('of paid transactions pauses proposals, and lets an honest whole block through', async () => {
      node = await Node.open(version, SENDERS);
      const payments = SENDERS.map((sender) => sender.sign({ nonce: 0 }));
      const steady = () => node.flood(payments.splice(0, 100));
      assert((await node.blocksUntilRun({ gas: BLOCK_GAS }, steady)) <= 2);
      node.foreign = payments.splice(0, 300);
      assert((await node.mine()).congested);
    });
  });
}
