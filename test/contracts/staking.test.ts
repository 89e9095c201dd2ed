import assert from 'node:assert/strict';
import { ZeroAddress } from 'ethers';
import { toHex } from '../../src/encoding/hex.js';
import { STAKING_SYSTEM_ADDRESS } from '../../src/system/addresses.js';
import { createRegistration } from '../../src/system/registration.js';
import {
  artifactOf,
  ContractChain,
  DXN,
  KEYS,
  NODES,
  OWNERS,
  reverts,
  STAKING,
} from '../support/contract-chain.js';
import {
  ACTIVE,
  actorsOn,
  doubleVote,
  JAILED,
  LEFT,
  MIN_STAKE,
  nodeSetOf,
  passEpochs,
  proofOf,
  register,
  rollCall,
} from './staking-support.js';

describe('Staking', () => {
  /** Five founders, and room for one more. */
  let chain;
  before(async () => (chain = await ContractChain.start(5, { terms: { maxNodes: 6 } })));
  const test = (title, body) => it(title, () => chain.sandbox(body));

  const { act, nodeOf, pass } = actorsOn(() => chain);

  describe('registration', () => {
    const submit = (proof, owner = OWNERS[5]) =>
      chain.send(owner, STAKING, 'register', [proof], { value: MIN_STAKE });

    test("gives the node's software the founders' keys, and then a newcomer's", async () => {
      const { events } = await register(chain, OWNERS[5], KEYS[5]);
      assert.deepEqual(events, [
        ['Registered', NODES[5], OWNERS[5]],
        ['Staked', NODES[5], MIN_STAKE],
      ]);
      const { nodes, newcomers, config } = await chain.openEpoch();
      assert.deepEqual(
        nodes,
        KEYS.slice(0, 6).map(({ identity }) => identity),
      );
      assert.deepEqual(config, chain.genesis.epoch.config);
      assert.deepEqual(newcomers, [NODES[5]]);
    });

    test('refuses a proof made for another owner or another chain', async () => {
      await reverts(submit(proofOf(KEYS[5], OWNERS[6])), 'InvalidProof');
      await reverts(submit(proofOf(KEYS[5], OWNERS[5], 1)), 'InvalidProof');
    });

    test('needs possession of each key', async () => {
      const borrowing = (secret) => proofOf({ ...KEYS[5], [secret]: KEYS[6][secret] }, OWNERS[5]);
      await reverts(submit(borrowing('secretKey')), 'InvalidProof');
      await reverts(submit(borrowing('blsSecretKey')), 'InvalidProof');
    });

    test('refuses a BLS key at infinity or off the curve', async () => {
      const proof = proofOf(KEYS[5], OWNERS[5]);
      const { words } = proof.blsPublicKey;
      const offCurve = { words: words.with(3, words[3] ^ 1n) };
      await reverts(submit({ ...proof, blsPublicKey: offCurve }), 'InvalidProof');

      // Signed by the secp256k1 key for what infinity compresses to, so only the BLS check is left.
      const identity = {
        ...KEYS[5].identity,
        blsPublicKey: Uint8Array.of(0x80, ...Array(47).fill(0)),
      };
      const binding = { chainId: 23737, owner: OWNERS[5] };
      const { signature } = createRegistration({ ...KEYS[5], identity }, binding);
      const [blsPublicKey, blsSignature] = [4, 8].map((n) => ({ words: Array(n).fill(0n) }));
      const infinite = { ...proof, signature: toHex(signature), blsPublicKey, blsSignature };
      await reverts(submit(infinite), 'InvalidProof');
    });

    test('refuses a key in use, a small stake, and a node as its own owner', async () => {
      await reverts(register(chain, OWNERS[5], KEYS[0]), 'AlreadyRegistered', NODES[0], OWNERS[0]);
      const identity = { ...KEYS[5].identity, blsPublicKey: KEYS[1].identity.blsPublicKey };
      const twin = { ...KEYS[5], identity, blsSecretKey: KEYS[1].blsSecretKey };
      await reverts(register(chain, OWNERS[5], twin), 'AlreadyRegistered', NODES[1], OWNERS[1]);
      const short = MIN_STAKE - 1n;
      await reverts(register(chain, OWNERS[5], KEYS[5], short), 'StakeTooSmall', short, MIN_STAKE);
      await reverts(register(chain, NODES[5], KEYS[5], 0n), 'OwnerIsNode');
    });
  });

  describe('deposits', () => {
    test('lets only the owner act, and only the system open an epoch', async () => {
      for (const [name, ...inputs] of [
        ['stake'],
        ['unstake', 1n],
        ['withdraw'],
        ['claim'],
        ['unjail'],
        ['setCommission', 0],
        ['describe', '', ''],
      ]) {
        const call = chain.send(OWNERS[1], STAKING, name, [NODES[0], ...inputs]);
        await reverts(call, 'NotOwner', NODES[0], OWNERS[0]);
      }
      const opening = [chain.randomness, 9, [], []];
      await reverts(chain.send(OWNERS[0], STAKING, 'openEpoch', opening), 'NotSystem');
      const record = [9, 2, [], [], []];
      await reverts(chain.send(OWNERS[0], STAKING, 'recordEpoch', record), 'NotSystem');
    });

    test('holds a deposit for two whole epochs after the last duty', async () => {
      await act(4, 'unstake', [MIN_STAKE]);
      assert.deepEqual(await nodeSetOf(chain), NODES.slice(0, 4));
      await passEpochs(chain, 4, { onDuty: [NODES[4]] });
      await passEpochs(chain, 2);
      await reverts(act(4, 'withdraw'), 'StillLocked', 6n, 7n);
      await passEpochs(chain, 1);

      const before = await chain.balanceOf(OWNERS[4]);
      await act(4, 'withdraw');
      assert.equal(await chain.balanceOf(OWNERS[4]), before + MIN_STAKE);
      await reverts(act(4, 'withdraw'), 'NothingToWithdraw');
    });

    test('releases a part while the node serves on, but never under the minimum', async () => {
      await act(0, 'stake', [], 500n * DXN);
      await reverts(act(0, 'unstake', [501n * DXN]), 'StakeTooSmall', 999n * DXN, MIN_STAKE);
      await reverts(act(0, 'unstake', [1501n * DXN]), 'InvalidAmount', 1500n * DXN);
      await act(0, 'unstake', [500n * DXN]);
      await passEpochs(chain, 3, { onDuty: NODES });
      await reverts(act(0, 'withdraw'), 'StillLocked', 3n, 4n);
      await passEpochs(chain, 1, { onDuty: NODES });
      assert.deepEqual((await act(0, 'withdraw')).events, [['Withdrawn', NODES[0], 500n * DXN]]);
      assert.equal((await nodeOf(0)).status, ACTIVE);
    });

    test('takes a node back only with a whole stake', async () => {
      await act(4, 'unstake', [MIN_STAKE]);
      await reverts(act(4, 'stake', [], 1n), 'StakeTooSmall', 1n, MIN_STAKE);
      await act(4, 'stake', [], MIN_STAKE);
      assert.deepEqual(await nodeSetOf(chain), NODES.slice(0, 5));
    });

    test('keeps the last four nodes, or the only one', async () => {
      await act(0, 'unstake', [MIN_STAKE]);
      await reverts(act(1, 'unstake', [MIN_STAKE]), 'TooFewNodes', 4n);
      const solo = await ContractChain.start(1);
      await reverts(
        solo.send(OWNERS[0], STAKING, 'unstake', [NODES[0], MIN_STAKE]),
        'TooFewNodes',
        1n,
      );
    });
  });

  test("keeps an owner's name and web address, within their limits", async () => {
    const [name, website] = ['é'.repeat(32), 'w'.repeat(128)];
    await act(0, 'describe', [name, website]);
    const validator = await chain.read(STAKING, 'getValidator', NODES[0]);
    assert.deepEqual([validator.name, validator.website], [name, website]);
    await reverts(act(0, 'describe', [`${name}.`, '']), 'DescriptionTooLong', 64n, 128n);
    await reverts(act(0, 'describe', ['', `${website}.`]), 'DescriptionTooLong');
  });

  test('keeps no coins from a call that it does not know, and its second part does nothing alone', async () => {
    for (const value of [0n, 1n]) {
      const call = { from: OWNERS[0], to: STAKING.address, data: Uint8Array.of(1, 2, 3, 4), value };
      assert((await chain.run(call)).fault);
    }
    const { first, second } = doubleVote(KEYS[0]);
    const part = { ...STAKING, address: STAKING_SYSTEM_ADDRESS };
    await reverts(chain.send(OWNERS[0], part, 'slash', [first, second]), 'InvalidEvidence');
  });

  describe('rewards', () => {
    test('remembers which roll calls a node answered, and what it earned lately', async () => {
      for (const present of [true, false, true]) {
        await chain.openEpoch({ participation: [{ node: NODES[0], present, points: +present }] });
      }
      const { rollCalls, recentRewards, recentMs } = await chain.read(
        STAKING,
        'getValidator',
        NODES[0],
      );
      assert.equal(rollCalls, 0b1_101n);
      assert.equal(recentRewards, (60n * DXN * (49n + 64n)) / 64n);
      assert.equal(recentMs, 158_438n);
    });

    test('survives a gift too large to share out at once', async () => {
      chain.system.credit(STAKING.address, 2n ** 250n);
      await chain.send(OWNERS[9], STAKING, 'delegate', [NODES[0]], { value: 1n });
      await passEpochs(chain, 2, {
        participation: [{ node: NODES[0], present: true, points: 2 ** 50 }],
      });
      assert((await nodeOf(0)).rewards > 2n ** 120n);
    });

    test('shares tips and issuance by points, and logs them at the claim', async () => {
      chain.system.credit(STAKING.address, 40n * DXN);
      const participation = [3, 1, 0].map((points, i) => ({
        node: NODES[i],
        present: true,
        points,
      }));
      participation.push({ node: ZeroAddress, present: true, points: 50 });
      await chain.openEpoch({ participation, seconds: 60 });

      const before = await chain.balanceOf(OWNERS[0]);
      assert.deepEqual((await act(0, 'claim')).events, [
        ['Rewarded', NODES[0], 75n * DXN],
        ['Claimed', NODES[0], 75n * DXN],
      ]);
      assert.equal(await chain.balanceOf(OWNERS[0]), before + 75n * DXN);
      assert.equal((await nodeOf(1)).rewards, 25n * DXN);
      await reverts(act(0, 'claim'), 'NothingToClaim');
      await reverts(act(2, 'claim'), 'NothingToClaim');
    });

    test('issues for two epoch lengths at most, and not if nobody earned', async () => {
      await passEpochs(chain, 1);
      const participation = [{ node: NODES[0], present: true, points: 1 }];
      await chain.openEpoch({ participation, seconds: 1_000_000 });
      assert.equal(await chain.balanceOf(STAKING.address), 5n * MIN_STAKE + 120n * DXN);
    });

    test('pays an owner that re-enters once, and goes on past one that refuses', async () => {
      const owner = await chain.deploy(artifactOf('test/Probes', 'ReentrantOwner'));
      const encode = (name, ...inputs) => STAKING.abi.encodeFunctionData(name, inputs);
      const forward = (data, value = 0n) =>
        chain.send(OWNERS[5], owner, 'forward', [STAKING.address, data], { value });
      const behave = (data, refusing) => chain.send(OWNERS[5], owner, 'behave', [data, refusing]);
      const earning = { participation: [{ node: NODES[5], present: true, points: 1 }] };
      await forward(encode('register', proofOf(KEYS[5], owner.address)), MIN_STAKE);
      await behave('0x', true);
      await passEpochs(chain, 2, rollCall(6));
      await passEpochs(chain, 3, earning);
      await forward(encode('unstake', NODES[5], MIN_STAKE));
      await passEpochs(chain, 4);
      await reverts(forward(encode('withdraw', NODES[5])), 'PaymentRefused');

      for (const [outer, inner, paid] of [
        ['withdraw', 'withdraw', 1180n],
        ['withdraw', 'claim', 1180n],
        ['claim', 'claim', 180n],
        ['claim', 'withdraw', 1180n],
      ]) {
        await chain.sandbox(async () => {
          await behave(encode(inner, NODES[5]), false);
          await forward(encode(outer, NODES[5]));
          assert.equal(await chain.balanceOf(owner.address), paid * DXN);
          assert.equal(await chain.balanceOf(STAKING.address), await chain.read(STAKING, 'owed'));
        });
      }
    });
  });

  describe('jail', () => {
    test('takes a node out after three missed roll calls in a row, until it is unjailed', async () => {
      await passEpochs(chain, 2, rollCall(5, 2));
      await passEpochs(chain, 1, rollCall(5));
      await passEpochs(chain, 2, rollCall(5, 2));
      await reverts(act(2, 'unjail'), 'NotJailed');
      const { nodes } = await chain.openEpoch(rollCall(5, 2));
      assert(!nodes.some(({ address }) => address === NODES[2]));
      assert.equal((await nodeOf(2)).status, JAILED);

      assert.deepEqual((await act(2, 'unjail')).events, [
        ['Jailed', NODES[2]],
        ['Unjailed', NODES[2]],
      ]);
      await passEpochs(chain, 1, rollCall(5, 2));
      assert((await nodeSetOf(chain)).includes(NODES[2]));
    });

    it('waits for a day of set lengths, or a lock-up, however long the clock says', async () => {
      for (const [epochSeconds, lockupEpochs, missed] of [
        [3600, 100, 24],
        [60, 5, 5],
        [86_400, 14, 3],
      ]) {
        const other = await ContractChain.start(5, { epochSeconds, terms: { lockupEpochs } });
        await passEpochs(other, missed - 1, { ...rollCall(5, 2), seconds: 1_000_000 });
        assert.equal(await other.read(STAKING, 'isActive', NODES[2]), true);
        await other.openEpoch({ ...rollCall(5, 2), seconds: 1 });
        assert.equal(await other.read(STAKING, 'isActive', NODES[2]), false);
      }
    });

    test("is left only with that day's minimum stake", async () => {
      await pass({ minStake: 2n * MIN_STAKE });
      await passEpochs(chain, 3, rollCall(5, 2));
      await reverts(act(2, 'unjail'), 'StakeTooSmall', MIN_STAKE, 2n * MIN_STAKE);
    });

    test('never takes the set under four, and lets a jailed node leave', async () => {
      await passEpochs(chain, 4, rollCall(5, 0, 1, 2, 3, 4));
      assert.deepEqual(await nodeSetOf(chain), NODES.slice(0, 4));
      await act(4, 'unstake', [MIN_STAKE]);
      assert.equal((await nodeOf(4)).status, LEFT);
    });
  });
});
