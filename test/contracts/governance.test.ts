import assert from 'node:assert/strict';
import { MaxUint256 } from 'ethers';
import { configSchema } from '../../src/genesis/schemas.js';
import { PARAMETERS } from '../../src/system/parameters.js';
import {
  ContractChain,
  DXN,
  GOVERNANCE,
  KEYS,
  NODES,
  OWNERS,
  reverts,
  STAKING,
} from '../support/contract-chain.js';
import { doubleVote, MIN_STAKE, passEpochs, register, rollCall } from './staking-support.js';

describe('Governance', () => {
  /** Six nodes: four votes are two thirds exactly, and five are more. */
  let chain;
  before(async () => (chain = await ContractChain.start(6)));
  const test = (title, body) => it(title, () => chain.sandbox(body));

  const codeOf = (name) => BigInt(PARAMETERS.indexOf(name));
  const changesOf = (values) =>
    Object.entries(values).map(([name, value]) => [codeOf(name), value]);
  const propose = async (values, by = 0) =>
    (await chain.send(OWNERS[by], GOVERNANCE, 'propose', [NODES[by], changesOf(values)]))
      .outputs[0];
  const vote = (id, by) => chain.send(OWNERS[by], GOVERNANCE, 'vote', [NODES[by], id]);
  const votes = async (id, ...voters) => {
    for (const by of voters) await vote(id, by);
  };
  const pass = async (values) => votes(await propose(values), 1, 2, 3, 4);
  const leave = (by) => chain.send(OWNERS[by], STAKING, 'unstake', [NODES[by], MIN_STAKE]);
  const nextConfig = async () => (await chain.openEpoch()).config;

  test('changes the configuration on more than two thirds, each node counted once', async () => {
    const id = await propose({ chains: 6, lambdaMs: 300 });
    await votes(id, 1, 2, 3);
    await reverts(vote(id, 0), 'AlreadyVoted', id, NODES[0]);
    assert.deepEqual(await nextConfig(), chain.genesis.epoch.config);

    assert.deepEqual((await vote(id, 4)).events.at(-1), ['Approved', id, 3n]);
    assert.deepEqual(await nextConfig(), {
      ...chain.genesis.epoch.config,
      chains: 6,
      lambdaMs: 300,
    });
    await reverts(vote(id, 5), 'AlreadyApproved', id);
  });

  test("takes votes only from the owners of this epoch's nodes, and only in time", async () => {
    const id = await propose({ chains: 6 });
    await register(chain, OWNERS[6], KEYS[6]);
    await leave(5);
    for (const by of [5, 6]) await reverts(vote(id, by), 'NotAVoter', NODES[by]);
    const stranger = chain.send(OWNERS[9], GOVERNANCE, 'vote', [NODES[1], id]);
    await reverts(stranger, 'NotOwner', NODES[1], OWNERS[1]);
    await reverts(vote(id + 1n, 1), 'UnknownProposal');

    await chain.openEpoch();
    await reverts(vote(id, 6), 'NotAVoter', NODES[6]);
    await chain.openEpoch(rollCall(7));
    await vote(id, 6);
    chain.nextBlock({ seconds: 86_400 });
    await reverts(vote(id, 1), 'VotingEnded', id);
  });

  test('counts by the node set of the day: without leavers, and out of newcomers too', async () => {
    const id = await propose({ chains: 6 });
    await votes(id, 1, 2, 3);
    await leave(0);
    await chain.registry.slash(doubleVote(KEYS[1]));
    for (const by of [6, 7, 8, 9]) await register(chain, OWNERS[by], KEYS[by]);
    await passEpochs(chain, 2, rollCall(10));
    await votes(id, 4, 5, 6);
    const { outputs } = await chain.send(OWNERS[0], GOVERNANCE, 'tally', [id]);
    assert.deepEqual(outputs.toArray(), [5n, 6n]);
    assert.equal((await nextConfig()).chains, 4);
    await vote(id, 7);
    assert.equal((await nextConfig()).chains, 6);
  });

  test('passes on a repeated vote once the set has shrunk enough', async () => {
    const id = await propose({ chains: 6 });
    await votes(id, 1, 2, 3);
    await leave(5);
    await chain.openEpoch();
    assert.deepEqual((await vote(id, 0)).events, [['Approved', id, 3n]]);
  });

  test('lets an epoch issue by its own length, not by one approved for later', async () => {
    await pass({ epochMs: 5000 });
    const participation = [{ node: NODES[0], present: true, points: 1 }];
    const earned = [];
    for (let i = 0; i < 3; i++) {
      await chain.openEpoch({ participation, seconds: 60 });
      earned.push((await chain.read(STAKING, 'getNode', NODES[0])).rewards / DXN);
    }
    assert.deepEqual(earned, [60n, 120n, 130n]);
  });

  test('keeps every parameter within bounds that a genesis file may have too', async () => {
    const bounds = {
      chains: [1n, 96n],
      groups: [1n, 4n],
      notarySetSize: [4n, 1024n],
      crsSetSize: [4n, 1024n],
      lambdaMs: [50n, 3000n],
      epochMs: [5000n, 604_800_000n],
      gasLimit: [5_000_000n, 300_000_000n],
      minStake: [DXN, 10n ** 9n * DXN],
    };
    for (const [name, [min, max]] of Object.entries(bounds)) {
      for (const value of [min - 1n, max + 1n, MaxUint256]) {
        await reverts(propose({ [name]: value }), 'OutOfBounds');
      }
      for (const value of [min, max]) {
        await propose({ [name]: value });
        configSchema.parse({
          ...chain.genesis.epoch.config,
          minStake: '1 DXN',
          [name]: String(value),
        });
      }
    }
    await reverts(propose({ lambdaMs: MaxUint256, epochMs: 60_000 }), 'OutOfBounds');
    await reverts(propose({ protocolVersion: 4 }), 'OutOfBounds', 0n, 2n, 3n);
    await reverts(propose({ protocolVersion: 1 }), 'OutOfBounds', 0n, 2n, 3n);
    await reverts(propose({}), 'InvalidChanges');
    await reverts(propose({ groups: 2, chains: 8 }), 'InvalidChanges');
  });

  test('does not let two proposals add up to more groups than chains', async () => {
    const fewerChains = await propose({ chains: 2 });
    await pass({ groups: 4 });
    await votes(fewerChains, 1, 2, 3);
    await reverts(vote(fewerChains, 4), 'OutOfBounds', codeOf('chains'), 4n, 96n);
    await pass({ chains: 2, groups: 2 });
    assert.equal((await nextConfig()).chains, 2);
  });

  test('lets a version be withdrawn until it runs, and approves only the next one', async () => {
    await pass({ protocolVersion: 3 });
    await reverts(propose({ protocolVersion: 4 }), 'OutOfBounds', 0n, 2n, 3n);
    assert.equal((await nextConfig()).protocolVersion, 3);
    await pass({ protocolVersion: 2 });
    await chain.sandbox(async () => assert.equal((await nextConfig()).protocolVersion, 2));

    // The election that was under way found its quorum, so the withdrawal came too late.
    assert.equal((await chain.openEpoch({ version: 3 })).config.protocolVersion, 3);
    await reverts(propose({ protocolVersion: 2 }), 'OutOfBounds', 0n, 3n, 4n);
  });

  test('raises the minimum stake with the epoch it configures, and evicts nobody', async () => {
    await pass({ minStake: 2n * MIN_STAKE });
    await chain.openEpoch();
    assert.equal(await chain.read(STAKING, 'minStake'), MIN_STAKE);
    assert.equal((await chain.openEpoch()).nodes.length, 6);
    await reverts(register(chain, OWNERS[6], KEYS[6]), 'StakeTooSmall', MIN_STAKE, 2n * MIN_STAKE);
  });
});
