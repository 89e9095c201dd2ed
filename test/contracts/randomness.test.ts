import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { AbiCoder, id, keccak256, MaxUint256 } from 'ethers';
import fc from 'fast-check';
import { CALLBACK_SENDER } from '../../src/transaction/callback-sender.js';
import {
  artifactOf,
  ContractChain,
  DXN,
  OWNERS,
  RANDOMNESS,
  Revert,
  reverts,
} from '../support/contract-chain.js';

const [ALICE, BOB] = OWNERS;
const undone = (error) => assert(error instanceof Revert, error);

describe('randomness', () => {
  let chain;
  before(async () => (chain = await ContractChain.start(1)));
  const test = (title, body) => it(title, () => chain.sandbox(body));
  const request = async () => (await chain.send(ALICE, RANDOMNESS, 'request')).outputs[0];

  describe('Randomness', () => {
    test("derives a result from the id and the next block's randomness, for good", async () => {
      assert.deepEqual([await request(), await request()], [1n, 2n]);
      await chain.send(BOB, RANDOMNESS, 'beginBlock');
      assert.equal(await chain.read(RANDOMNESS, 'ready', 1), false);
      await reverts(chain.read(RANDOMNESS, 'result', 1), 'NotReady', 1n);

      chain.nextBlock({ randomness: id('the next block') });
      await request();
      for (let i = 0; i < 300; i++) chain.nextBlock();
      for (const each of [1, 2]) {
        const inputs = [each, id('the next block')];
        const expected = keccak256(
          AbiCoder.defaultAbiCoder().encode(['uint256', 'bytes32'], inputs),
        );
        assert.equal(await chain.read(RANDOMNESS, 'result', each), expected);
      }
      for (const never of [0, 4]) assert.equal(await chain.read(RANDOMNESS, 'ready', never), false);
    });

    it("is left in the same state by the node's direct writes as by its own code", async () => {
      const play = (requestsByBlock, bare) =>
        chain.sandbox(async () => {
          for (const requests of requestsByBlock) {
            for (let i = 0; i < requests; i++) await request();
            chain.nextBlock({ bare });
            if (bare) await chain.send(BOB, RANDOMNESS, 'beginBlock');
          }
          return chain.storageOf(RANDOMNESS);
        });
      const property = fc.asyncProperty(fc.array(fc.nat(2), { maxLength: 6 }), async (blocks) => {
        assert.deepEqual(await play(blocks, false), await play(blocks, true));
      });
      await fc.assert(property, { seed: 1, numRuns: 15 });
    });
  });

  describe('Draws', () => {
    let probe;
    before(
      async () => (probe = await chain.deploy(artifactOf('test/RandomnessProbes', 'DrawsProbe'))),
    );
    const between = async (min, max, count) => [
      ...(await chain.read(probe, 'between', id('seed'), min, max, count)),
    ];

    it('reaches both ends of a range and nothing outside it', async () => {
      assert.deepEqual([...new Set(await between(1, 6, 60))].sort(), [1n, 2n, 3n, 4n, 5n, 6n]);
      assert.deepEqual(await between(MaxUint256, MaxUint256, 1), [MaxUint256]);
      assert.equal(new Set(await between(0, MaxUint256, 5)).size, 5);
      await reverts(between(2, 1, 1), 'EmptyRange');
      await reverts(chain.read(probe, 'below', id('seed'), 0), 'EmptyRange');
    });

    it('is unbiased where a plain remainder would favour the lower half two to one', async () => {
      const bound = 2n ** 257n / 3n;
      const lower = (await between(0, bound - 1n, 400)).filter((draw) => draw < bound / 2n).length;
      // Three standard deviations around 200. The remainder would give 267.
      assert(Math.abs(lower - 200) < 30, `${lower} of 400`);
    });

    it('samples every ordered choice about equally often', async () => {
      const counts = new Map();
      for (let i = 0; i < 120; i++) {
        const picks = String(await chain.read(probe, 'sample', id(`seed ${i}`), 2, 3));
        counts.set(picks, (counts.get(picks) ?? 0) + 1);
      }
      assert.deepEqual([...counts.keys()].sort(), ['0,1', '0,2', '1,0', '1,2', '2,0', '2,1']);
      const chiSquare = [...counts.values()].reduce((sum, n) => sum + (n - 20) ** 2 / 20, 0);
      assert(chiSquare < 20.5, `chi-square ${chiSquare}, on five degrees of freedom`);
      await reverts(chain.read(probe, 'sample', id('seed'), 4, 3), 'SampleTooLarge', 4n, 3n);
    });
  });

  describe('the examples', () => {
    let lottery, soreLoser;
    before(async () => {
      soreLoser = await chain.deploy(artifactOf('test/RandomnessProbes', 'SoreLoser'));
      lottery = await chain.deploy(artifactOf('examples/Lottery'), DXN, 2, 3600);
      await chain.send(ALICE, lottery, 'buy', [], { value: DXN });
    });

    /** The last ticket is bought in a block with one randomness, and the next block has another. */
    const winnerOf = (buy, own, next) =>
      chain.sandbox(async () => {
        chain.nextBlock({ randomness: id(`own ${own}`) });
        await buy();
        chain.nextBlock({ randomness: id(`next ${next}`) });
        return chain.read(lottery, 'winner');
      });
    const buy = (gasLimit) => chain.send(BOB, lottery, 'buy', [], { value: DXN, gasLimit });

    test('a game that reads prevrandao gives a reverting wrapper nothing but wins', async () => {
      const game = await chain.deploy(artifactOf('test/RandomnessProbes', 'OneInFour'));
      const kept = [];
      for (let i = 0; i < 30; i++) {
        chain.nextBlock();
        const draw = chain.send(BOB, soreLoser, 'drawUnlessLosing', [game.address]);
        await draw.then(() => kept.push(BigInt(chain.randomness) % 4n), undone);
      }
      assert(kept.length < 30);
      assert.deepEqual([...new Set(kept)], [0n]);
    });

    it('Lottery gives the same wrapper the very wins and losses of an honest player', async () => {
      const cheat = () =>
        chain.send(BOB, soreLoser, 'buyUnlessLosing', [lottery.address], { value: DXN });
      const [honest, cheating] = [[], []];
      for (let i = 0; i < 12; i++) {
        honest.push((await winnerOf(buy, 0, i)) !== ALICE);
        cheating.push((await winnerOf(cheat, i, i)) !== ALICE);
      }
      assert.deepEqual(cheating, honest);
      assert.equal(new Set(honest).size, 2);
    });

    it('Lottery leaves no gas limit that passes a win and stops a loss', async () => {
      const costs = new Set();
      for (let i = 0; i < 12; i++)
        await winnerOf(async () => costs.add((await buy()).gasUsed), i, i);
      assert.equal(costs.size, 1);

      // Nor does a limit that starves the request leave the last ticket sold and the sale open.
      const [cost] = costs;
      for (let gasLimit = 1000n; gasLimit < cost; gasLimit += cost / 20n) {
        await assert.rejects(buy(gasLimit), Revert);
      }
    });

    it("Dice and CoinToss are the guide's listings", () => {
      const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
      const [dice, coin] = read('docs/guides/randomness.md').matchAll(
        /^```solidity\n([^]*?)^```/gm,
      );
      assert(read('contracts/examples/Dice.sol').endsWith(dice[1]));
      assert(read('contracts/examples/CoinToss.sol').endsWith(coin[1]));
    });

    test('Dice stores nothing of a roll that is over', async () => {
      const dice = await chain.deploy(artifactOf('examples/Dice'));
      const { outputs } = await chain.send(ALICE, dice, 'roll');
      assert.equal(chain.storageOf(dice).size, 1);
      chain.nextBlock();
      await chain.send(CALLBACK_SENDER, RANDOMNESS, 'callBack', [outputs[0]]);
      assert.equal(chain.storageOf(dice).size, 0);
    });

    test('CoinToss falls both ways', async () => {
      const coin = await chain.deploy(artifactOf('examples/CoinToss'));
      const outcomes = new Set();
      for (const player of OWNERS.slice(0, 10)) {
        await chain.send(player, coin, 'toss');
        chain.nextBlock();
        outcomes.add(await chain.read(coin, 'won', player));
      }
      assert.equal(outcomes.size, 2);
    });

    test('Lottery draws once, and pays the pot to the winner alone', async () => {
      await reverts(chain.send(BOB, lottery, 'close'), 'Error', 'the sale is still on');
      await buy();
      await reverts(chain.send(BOB, lottery, 'collect'), 'NotReady');
      chain.nextBlock({ seconds: 3600 });
      await reverts(buy(), 'Error', 'the sale is over');
      await reverts(chain.send(BOB, lottery, 'close'), 'Error', 'the sale is over');

      const winner = await chain.read(lottery, 'winner');
      const loser = winner === ALICE ? BOB : ALICE;
      await reverts(chain.send(loser, lottery, 'collect'), 'Error', 'only the winner collects');
      const before = await chain.balanceOf(winner);
      for (let i = 0; i < 2; i++) await chain.send(winner, lottery, 'collect');
      assert.equal(await chain.balanceOf(winner), before + 2n * DXN);
    });

    test('Lottery can be closed after its time without selling out', async () => {
      chain.nextBlock({ seconds: 3600 });
      await chain.send(BOB, lottery, 'close');
      chain.nextBlock();
      assert.equal(await chain.read(lottery, 'winner'), ALICE);
    });
  });
});
