import assert from 'node:assert/strict';
import { Interface, solidityPackedKeccak256 as hashOf, ZeroAddress } from 'ethers';
import { SLOT } from '../../src/system/callback-queue.js';
import { CALLBACK_SENDER } from '../../src/transaction/callback-sender.js';
import { CallbackChain, eventsOf, SIGNERS } from '../support/callback-chain.js';
import {
  artifactOf,
  ContractChain,
  OWNERS,
  RANDOMNESS,
  reverts,
} from '../support/contract-chain.js';
import { ETHER } from '../support/signer.js';
import { compileSolidity } from '../support/solidity.js';

const COORDINATOR = artifactOf('vrf/VRFCoordinator');
const PAYEE = `0x${'9a'.repeat(20)}`;

describe('the VRF coordinator', () => {
  let artifacts;
  before(() => (artifacts = compileSolidity(new URL('VrfConsumers.sol', import.meta.url))));

  it("has the functions of Chainlink's interface, with the same outputs", () => {
    const ours = new Interface(COORDINATOR.abi);
    const typesOf = ({ outputs }) => outputs.map((output) => output.format());
    new Interface(artifacts.IVRFCoordinatorV2Plus.abi).forEachFunction((theirs) =>
      assert.deepEqual(typesOf(ours.getFunction(theirs.selector)), typesOf(theirs)),
    );
  });

  describe('with consumers built on @chainlink/contracts', () => {
    let net, coordinator, consumer;
    beforeEach(async () => {
      net = await CallbackChain.open();
      coordinator = await net.deploy(COORDINATOR);
      consumer = await net.deploy(artifacts.Subscriber, coordinator.address);
      await net.mine(
        net.call(coordinator, 'createSubscription'),
        net.call(coordinator, 'addConsumer', [1, consumer.address]),
      );
    });
    afterEach(() => net.chain.close());

    const fund = (value) => net.send(coordinator, 'fundSubscriptionWithNative', [1], { value });
    const balance = async () => (await net.read(coordinator, 'getSubscription', 1)).nativeBalance;
    const succeeded = ({ hash }) => net.store.transaction(hash).succeeded;
    const fulfilled = (transactions) => eventsOf(transactions, coordinator, 'RandomWordsFulfilled');

    async function digestOf(id, count) {
      const result = await net.read(RANDOMNESS, 'result', id);
      const words = Array.from({ length: count }, (_, i) =>
        hashOf(['bytes32', 'uint256'], [result, i]),
      );
      return hashOf(['uint256[]'], [words]);
    }

    it('answers a block later with all the gas asked for, and charges about what that used', async () => {
      await fund(ETHER);
      const entryCosts = new Set();
      for (const [gasLimit, numWords] of [
        [100_000, 1],
        [100_000, 500],
        [1_900_000, 3],
      ]) {
        const before = await balance();
        const request = await net.send(consumer, 'draw', [1, gasLimit, numWords]);
        const [{ requestId }] = eventsOf([request], coordinator, 'RandomWordsRequested');
        assert(await net.read(coordinator, 'pendingRequestExists', 1));
        const { transactions } = await net.mine();
        const [got] = eventsOf(transactions, consumer, 'Got');
        assert.deepEqual(
          [got.requestId, got.digest],
          [requestId, await digestOf(requestId, numWords)],
        );
        entryCosts.add(gasLimit - Number(got.gas));

        const [{ payment }] = fulfilled(transactions);
        assert.equal(before - (await balance()), payment);
        const margin = Number(payment / net.store.head().baseFeePerGas) - transactions[0].gasUsed;
        assert(margin >= 0 && margin < 25_000, `${margin} gas over the network's charge`);
      }
      assert.equal(entryCosts.size, 1);
      const left = await balance();
      await net.send(coordinator, 'cancelSubscription', [1, PAYEE]);
      assert.equal(net.balanceOf(PAYEE), left);
    });

    it('settles a callback that burns its gas, and does not try it again', async () => {
      await fund(ETHER);
      await net.send(consumer, 'setAppetite', [2_400_000]);
      await net.send(consumer, 'draw', [1, 1_900_000, 1]);
      assert.equal(fulfilled((await net.mine()).transactions)[0].success, false);
      assert.equal(
        (await net.mine(net.call(coordinator, 'retry', [1]))).transactions[0].succeeded,
        false,
      );
      await net.send(coordinator, 'cancelSubscription', [1, PAYEE]);
    });

    it('lets anyone finish, once, a callback that needs more gas than the network gives', async () => {
      await fund(ETHER);
      await net.send(consumer, 'draw', [1, 2_500_000, 1]);
      assert.equal(fulfilled((await net.mine()).transactions)[0].success, true);
      await net.send(consumer, 'setAppetite', [2_400_000]);
      await net.send(consumer, 'draw', [1, 2_500_000, 1]);
      assert.equal(fulfilled((await net.mine()).transactions)[0].success, false);

      const retry = (id, gas) => net.call(coordinator, 'retry', [id], { gas, signer: SIGNERS[1] });
      const tries = [retry(1, 3e6), retry(2, 2.4e6), retry(2, 3e6), retry(2, 3e6)];
      const { transactions } = await net.mine(...tries);
      assert.deepEqual(tries.map(succeeded), [false, false, true, false]);
      assert.equal(eventsOf(transactions, consumer, 'Got')[0].digest, await digestOf(2, 1));
    });

    it('lets nobody spend the retry on a failure, and retries no callback that reverted by choice', async () => {
      await fund(ETHER);
      await net.send(consumer, 'setAppetite', [2_400_000]);
      await net.send(consumer, 'draw', [1, 2_500_000, 1]);
      await net.send(consumer, 'setLocked', [true]);
      await net.send(consumer, 'draw', [1, 2_500_000, 1]);
      const retry = (id) => net.call(coordinator, 'retry', [id], { gas: 3e6 });
      const tries = [retry(1), net.call(consumer, 'setLocked', [false]), retry(1), retry(2)];
      await net.mine(...tries);
      assert.deepEqual(tries.map(succeeded), [false, true, true, false]);
    });

    it("lets no subscription spend a refund with another's coins", async () => {
      await net.send(coordinator, 'createSubscription');
      await net.send(coordinator, 'fundSubscriptionWithNative', [2], { value: ETHER });
      await fund(await net.read(coordinator, 'calculateRequestPriceNative', 1_000_000, 1));
      const draw = () => net.call(consumer, 'draw', [1, 500_000, 1]);
      const cancel = (id) => net.call(coordinator, 'cancelSubscription', [id, PAYEE]);
      const blocks = [
        [net.call(consumer, 'draw', [1, 1_000_000, 1]), cancel(1)],
        [draw(), cancel(1), cancel(2)],
        [draw()],
      ];
      for (const sent of blocks) await net.mine(...sent);
      assert.deepEqual(
        blocks.map((sent) => sent.map(succeeded)),
        [[true, false], [false, false, true], [true]],
      );
    });

    it('serves a consumer that pays directly, and keeps its change for it', async () => {
      const payer = await net.deploy(artifacts.DirectPayer, coordinator.address);
      await net.send(payer, 'draw', [], { value: ETHER });
      const { transactions } = await net.mine();
      assert.equal(eventsOf(transactions, payer, 'Got')[0].digest, await digestOf(1, 2));
      await net.send(coordinator, 'claimRefund', [payer.address], { signer: SIGNERS[1] });
      assert.equal(net.balanceOf(payer.address), ETHER - fulfilled(transactions)[0].payment);
    });
  });

  describe('subscriptions', () => {
    const [ALICE, BOB] = OWNERS;
    let chain, coordinator;
    const send = (from, name, ...inputs) => chain.send(from, coordinator, name, inputs);
    const fund = (id, value) =>
      chain.send(BOB, coordinator, 'fundSubscriptionWithNative', [id], { value });
    const draw = (id, gas, words) =>
      send(BOB, 'requestRandomWords', [hashOf([], []), id, 3, gas, words, '0x']);
    const test = (title, body) => it(title, () => chain.sandbox(body));
    before(async () => {
      chain = await ContractChain.start(1, { version: 2 });
      coordinator = await chain.deploy(COORDINATOR);
      for (let i = 0; i < 3; i++) await send(ALICE, 'createSubscription');
    });

    test('are managed by their owner alone, who can hand them on', async () => {
      for (const name of [
        'addConsumer',
        'removeConsumer',
        'cancelSubscription',
        'requestSubscriptionOwnerTransfer',
      ]) {
        await reverts(send(BOB, name, 1, BOB), 'MustBeSubOwner', ALICE);
        await reverts(send(ALICE, name, 4, BOB), 'InvalidSubscription');
      }
      await reverts(send(BOB, 'acceptSubscriptionOwnerTransfer', 1), 'MustBeRequestedOwner');
      await send(ALICE, 'requestSubscriptionOwnerTransfer', 1, BOB);
      await send(BOB, 'acceptSubscriptionOwnerTransfer', 1);
      await reverts(
        send(BOB, 'acceptSubscriptionOwnerTransfer', 1),
        'MustBeRequestedOwner',
        ZeroAddress,
      );
      await reverts(send(ALICE, 'addConsumer', 1, ALICE), 'MustBeSubOwner', BOB);
    });

    test('serve their listed consumers, at most 100, within the limits', async () => {
      const others = Array.from({ length: 99 }, (_, i) => `0x${String(i).padStart(40, '0')}`);
      for (const each of [BOB, BOB, ...others]) await send(ALICE, 'addConsumer', 1, each);
      await reverts(send(ALICE, 'addConsumer', 1, ALICE), 'TooManyConsumers');
      await reverts(draw(1, 2_500_001, 1), 'GasLimitTooBig');
      await reverts(draw(1, 100_000, 501), 'NumWordsTooBig');
      await reverts(draw(0, 100_000, 1), 'InvalidSubscription');
      await send(ALICE, 'removeConsumer', 1, BOB);
      await reverts(send(ALICE, 'removeConsumer', 1, BOB), 'InvalidConsumer');
      await reverts(draw(1, 100_000, 1), 'InvalidConsumer');
      const { consumers } = (await send(BOB, 'getSubscription', 1)).outputs;
      assert.deepEqual([...consumers].sort(), others);
    });

    test('lose no coins, and leave the list when they end', async () => {
      await reverts(fund(4, ETHER), 'InvalidSubscription');
      chain.system.credit(BOB, 2n ** 96n);
      await reverts(fund(1, 2n ** 95n), 'PaymentTooLarge');
      await fund(1, ETHER);
      await reverts(
        send(ALICE, 'cancelSubscription', 1, coordinator.address),
        'FailedToSendNative',
      );
      await send(ALICE, 'cancelSubscription', 1, PAYEE);
      await reverts(fund(1, ETHER), 'InvalidSubscription');
      const ids = async (...range) => [
        ...(await chain.read(coordinator, 'getActiveSubscriptionIds', ...range)),
      ];
      assert.deepEqual([await ids(0, 0), await ids(0, 1), await ids(1, 9)], [[3n, 2n], [3n], [2n]]);
      await send(ALICE, 'cancelSubscription', 3, PAYEE);
      assert.deepEqual(await ids(0, 0), [2n]);
      await reverts(ids(1, 0), 'IndexOutOfRange');
    });

    test('leave the others listed when one in the middle ends', async () => {
      await send(ALICE, 'cancelSubscription', 2, PAYEE);
      const ids = await chain.read(coordinator, 'getActiveSubscriptionIds', 0, 0);
      assert.deepEqual([...ids], [1n, 3n]);
    });

    describe('with a consumer', () => {
      let consumer;
      before(async () => {
        chain.system.setStorage(RANDOMNESS.address, SLOT.nextBaseFee, 1n);
        consumer = await chain.deploy(artifacts.Subscriber, coordinator.address);
        await send(ALICE, 'addConsumer', 2, consumer.address);
        await fund(2, ETHER);
      });
      const tell = (name, ...inputs) => chain.send(BOB, consumer, name, inputs);

      /** Makes a request, and runs its callback in the next block. */
      async function answered(gasLimit) {
        const [id] = (await tell('draw', 2, gasLimit, 1)).outputs;
        chain.nextBlock();
        await chain.send(CALLBACK_SENDER, RANDOMNESS, 'callBack', [id]);
        return id;
      }

      test('cannot end in the block of a refund', async () => {
        await answered(100_000);
        await reverts(send(ALICE, 'cancelSubscription', 2, PAYEE), 'PendingRequestExists');
      });

      test('store nothing of a request that is answered', async () => {
        await answered(100_000);
        const { size } = chain.storageOf(coordinator);
        await answered(100_000);
        assert.equal(chain.storageOf(coordinator).size, size);
      });

      test('give no words twice to a callback that succeeded on its last gas', async () => {
        await tell('setSpendsAll', true);
        await reverts(send(BOB, 'retry', await answered(2_500_000)), 'NoCorrespondingRequest');
      });

      test('retry only with all the gas that was asked for', async () => {
        await tell('setAppetite', 2_100_000);
        const id = await answered(2_500_000);
        const retry = (gasLimit) => chain.send(BOB, coordinator, 'retry', [id], { gasLimit });
        await reverts(retry(2_500_000n), 'NotEnoughGas');
        await retry(2_700_000n);
      });
    });
  });
});
