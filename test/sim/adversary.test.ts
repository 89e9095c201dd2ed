import assert from 'node:assert/strict';
import { crsSetOf } from '../../src/consensus/model/epoch.js';
import { Adversary } from './adversary/adversary.js';
import { World } from './world.js';

/** Of seven nodes two are faulty, and what one honest node sends is held for a roll call. */
function oneUnheard(protocolVersion: number, setup = {}, plan = {}) {
  const config = { protocolVersion, chains: 1, epochMs: 1000 };
  const world = new World({ nodes: 7, config, ...setup });
  const strike = {
    moment: 'roll call',
    victims: [world.nodes[0]],
    traffic: 'outgoing',
    shortestMs: 5000,
    longestMs: 8000,
  } as const;
  const adversary = new Adversary(world, world.nodes.slice(5), { strikes: [strike], ...plan });
  return { world: world.start(), adversary };
}

describe('the thinking adversary', () => {
  it('shrinks a committee of version 1 until it holds too many seats', async () => {
    await assert.rejects(oneUnheard(1).world.run(60_000), /the faulty hold 2 of 6 seats/);
  });

  it('then forks version 1 with forged seals, and nobody is slashed', async () => {
    const { world } = oneUnheard(1, { checksElections: false }, { forgeries: ['seal'] });
    await assert.rejects(world.run(60_000), /fork at block/);
    const forked = world.checks.chain.findIndex((block) => block?.full.delivery.epoch === 1);
    assert.match(world.checks.failure.message, new RegExp(`^fork at block ${forked}\\b`));
    assert.equal(crsSetOf(world.checks.epochs[1]).members.length, 6);
    assert(world.registries.every(({ slashed }) => slashed.length === 0));
  });

  it('gains no seat on version 2 by the same delay, and its forgeries are refused', async () => {
    const { world, adversary } = oneUnheard(2, {}, { boldness: 0.1 });
    assert(await world.run(60_000, () => adversary.isDone && world.hasReached(0, 1)));
    world.submit(world.nodes[0]);
    assert(await world.run(60_000, () => world.hasReached()));
    const [first, second] = world.checks.epochs.map(crsSetOf);
    assert.deepEqual(second.members, first.members);
    assert.notDeepEqual(second.publicKey, first.publicKey);
    assert(adversary.tally.strikes === 1 && adversary.tally.unsound > 0);
  });

  for (const [forgery, nodes, faulty] of [
    ['seal', 4, 2],
    ['notarization', 4, 2],
    ['decision', 7, 5],
  ] as const) {
    it(`forks any version with a forged ${forgery}, given ${faulty} nodes of ${nodes}`, async () => {
      const world = new World({ nodes, config: { chains: 1 }, performsDuties: false });
      new Adversary(world, world.nodes.slice(-faulty), { strikes: [], forgeries: [forgery] });
      await assert.rejects(world.start().run(10_000));
      const [one, other] = world.honest.map(({ running }) => {
        return running.replica.engine.session.lattice.get(0, 1).block.hash;
      });
      assert.notEqual(one, other);
    });
  }
});
