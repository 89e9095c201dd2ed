import assert from 'node:assert/strict';
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { getBytes, keccak256 } from 'ethers';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { blockAt, blockNumber, rpc, startTestDevnet } from '../support/devnet.js';
import { Signer } from '../support/signer.js';
import { until } from '../support/wait.js';

const POP_DST = 'BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_';
/** Deploys `PREVRANDAO PUSH0 PUSH0 LOG1`, which logs the block's randomness as a topic. */
const LOG_RANDOMNESS = '0x63445f5fa15f526004601cf3';

/** `npm run test:groups` runs the same tests on another shape. */
const chains = Number(process.env.DEXON_TEST_CHAINS ?? 4);
const groups = Number(process.env.DEXON_TEST_GROUPS ?? 1);

describe(`four validator processes, with ${chains} chains in ${groups} group(s)`, function () {
  this.timeout(180_000);
  const [alice, bob] = devnetAccounts().map(
    ({ privateKey }) => new Signer(getBytes(privateKey), 23737),
  );
  let devnet, url;

  const receiptOf = (hash, at = url) =>
    until(`a receipt for ${hash}`, () => rpc(at, 'eth_getTransactionReceipt', hash));
  const send = async (transaction) =>
    receiptOf(await rpc(url, 'eth_sendRawTransaction', transaction.hex));
  const hexOf = (number) => `0x${number.toString(16)}`;

  async function assertSameChain(validators, head) {
    for (let number = 0; number <= head; number++) {
      const blocks = await Promise.all(validators.map(({ rpcUrl }) => blockAt(rpcUrl, number)));
      assert.equal(new Set(blocks.map(({ hash }) => hash)).size, 1, `block ${number}`);
    }
  }

  before(async () => {
    devnet = await startTestDevnet({ chains, groups });
    url = devnet.validators[0].rpcUrl;
  });
  after(() => devnet?.stop());

  it('runs 200 transactions sent at once from one account once each, in order, over all chains', async () => {
    const sent = Array.from({ length: 200 }, (_, nonce) => alice.sign({ nonce, value: 1n }));
    await Promise.all(sent.map(({ hex }) => rpc(url, 'eth_sendRawTransaction', hex)));
    const last = Number((await receiptOf(sent[199].hash)).blockNumber);

    const executed = [];
    const packedOn = new Map();
    for (let number = 1; number <= last; number++) {
      executed.push(...(await blockAt(url, number)).transactions);
      for (const { chain, transactions } of (await rpc(url, 'dexon_getDelivery', hexOf(number)))
        .blocks) {
        for (const hash of transactions) packedOn.set(hash, Number(chain));
      }
    }
    assert.deepEqual(
      executed,
      sent.map(({ hash }) => hash),
    );
    for (const hash of executed)
      assert.equal(packedOn.get(hash), Number(BigInt(hash) % BigInt(chains)));
    assert.equal(new Set(executed.map((hash) => packedOn.get(hash))).size, chains);
  });

  it('gives a contract the hash of a seal that verifies, as the header’s mixHash', async () => {
    const deployed = await send(
      bob.sign({ nonce: 0, to: '0x', data: LOG_RANDOMNESS, gas: 100_000 }),
    );
    const { logs, blockNumber } = await send(
      bob.sign({ nonce: 1, to: deployed.contractAddress, gas: 50_000 }),
    );
    const { mixHash } = await blockAt(url, Number(blockNumber));
    const { seal, epoch } = await rpc(url, 'dexon_getDelivery', blockNumber);
    assert.equal(logs[0].topics[0], mixHash);
    assert.equal(keccak256(seal.signature), mixHash);
    assert.equal(seal.publicKey, (await rpc(url, 'dexon_getEpoch', epoch)).groupPublicKey);

    const bls = bls12_381.longSignatures;
    const signed = bls.hash(getBytes(seal.message), POP_DST);
    assert(bls.verify(getBytes(seal.signature), signed, getBytes(seal.publicKey)));
  });

  it('refuses a malformed or unpayable transaction in one line', async () => {
    const pauper = Signer.named('pauper', 23737).sign({ nonce: 0 });
    const refusal = (message) => ({ code: -32000, message });
    await assert.rejects(rpc(url, 'eth_sendRawTransaction', '0x02c0'), refusal(/^rlp: [^\n]+$/));
    await assert.rejects(
      rpc(url, 'eth_sendRawTransaction', pauper.hex),
      refusal(/^insufficient funds for gas \* price \+ value[^\n]*$/),
    );
  });

  it('holds the same blocks on every validator', async () => {
    await assertSameChain(devnet.validators, await blockNumber(url));
  });

  it('goes on with one validator killed, which catches up when it is back', async () => {
    const victim = devnet.validators[3];
    await victim.kill();
    const receipts = [];
    for (const nonce of [2, 3, 4]) receipts.push(await send(bob.sign({ nonce })));
    await victim.start();
    assert.deepEqual(await receiptOf(receipts[2].transactionHash, victim.rpcUrl), receipts[2]);
    await assertSameChain(devnet.validators, Number(receipts[2].blockNumber));
  });
});
