import assert from 'node:assert/strict';
import { crsSetOf } from '../../src/consensus/model/epoch.js';
import { Delays } from './adversary/delays.js';
import { ContractWorld, GOVERNANCE, STAKING } from './contract-world.js';
import { Random } from './random.js';
import { join } from './scenarios/contracts.js';
import { runScenario } from './scenarios/index.js';
import { reach } from './scenarios/storm.js';
import { installVersion3, withVersion3 } from './scenarios/version-3.js';

const versionsOf = ({ checks }) => checks.epochs.map(({ config }) => config.protocolVersion);

function rehearse(version: number, action: (world: ContractWorld) => Promise<void>) {
  return withVersion3(() =>
    ContractWorld.run(version, {}, async (world) => {
      await world.scheduler.settle();
      await action(world.start());
    }),
  );
}

/** Runs until that many more epochs have opened. */
async function passEpochs(world: ContractWorld, count: number): Promise<void> {
  const goal = world.leader.ledger.epoch.number + count;
  const isOpen = ({ epoch, opening }) => epoch.number >= goal && opening !== undefined;
  await reach(world, `epoch ${goal}`, () => isOpen(world.leader.ledger));
}

describe('the simulator with the real executor and contracts', function () {
  this.timeout(900_000);

  it('takes stakes, votes and delegations through storms, from either version', async () => {
    const starts = new Set();
    for (let seed = 1; starts.size < 2; seed++) {
      starts.add(versionsOf(await runScenario(seed, 'contracts'))[0]);
    }
  });

  it('replays a seed exactly, although its disks are real', async () => {
    const [first, second] = [await runScenario(4, 'contracts'), await runScenario(4, 'contracts')];
    assert.equal(first.fingerprint, second.fingerprint);
  });

  it('keeps an unheard node on the committees until the jail time is up, and no longer', () =>
    ContractWorld.run(2, { fullNodes: 1 }, async (world) => {
      await world.scheduler.settle();
      await join(world.start(), new Random(1));
      const [unheard] = world.nodes;
      await reach(world, 'five seats', () => world.leader.ledger.next?.nodes.length === 5);
      await reach(world, 'the hand-over', () => world.leader.ledger.closing);
      new Delays(world).hold([unheard], 'outgoing', 1e9);
      const first = world.leader.ledger.epoch.number + 1;
      await passEpochs(world, 5);
      const sizes = world.checks.epochs.slice(first).map((epoch) => crsSetOf(epoch).members.length);
      // It misses three roll calls, is jailed at the next opening, and has been elected by then.
      assert.deepEqual(sizes, [5, 5, 5, 5, 4]);
    }));

  it('holds an approved version 3 back, lets a vote withdraw it, and starts it on the next', () =>
    rehearse(2, async (world) => {
      installVersion3(world.nodes.slice(0, 2));
      await world.approve('protocolVersion', 3);
      await passEpochs(world, 2);
      await world.approve('protocolVersion', 2);
      await passEpochs(world, 1);
      installVersion3(world.nodes.slice(2));
      await passEpochs(world, 2);
      assert(versionsOf(world).every((version) => version === 2));

      await world.approve('protocolVersion', 3);
      await passEpochs(world, 2);
      assert.equal(await world.read(STAKING, 'protocolVersion'), 3n);
    }));

  it('starts version 3 all the same if the withdrawal comes after its election opened', () =>
    rehearse(2, async (world) => {
      installVersion3(world.nodes);
      await world.approve('protocolVersion', 3);
      await passEpochs(world, 1);
      await world.approve('protocolVersion', 2);
      await passEpochs(world, 2);
      assert.match(versionsOf(world).join(''), /^2+33$/);
      assert.equal((await world.read(GOVERNANCE, 'config'))[0], 3n);
    }));

  it('goes from version 1 straight to 3 when both votes pass in one epoch', () =>
    rehearse(1, async (world) => {
      installVersion3(world.nodes);
      await passEpochs(world, 1);
      await world.approve('protocolVersion', 2);
      await world.approve('protocolVersion', 3);
      await passEpochs(world, 3);
      assert.deepEqual(versionsOf(world), [1, 1, 1, 3, 3]);
      assert(await world.read(STAKING, 'isActive', world.nodes[0].endpoint.address));
    }));
});
