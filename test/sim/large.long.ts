import assert from 'node:assert/strict';
import { Random } from './random.js';
import { faults } from './scenarios/faults.js';
import { World } from './world.js';

/** Pearson's statistic against equal chances. */
function chiSquare(counts: number[]): number {
  const expected = counts.reduce((a, b) => a + b) / counts.length;
  return counts.reduce((sum, count) => sum + (count - expected) ** 2 / expected, 0);
}

/** With 12 degrees of freedom, fair draws pass this 999 times in 1,000. */
const CHI_SQUARE_LIMIT = 32.9;

describe('larger networks in the simulator', function () {
  this.timeout(900_000);

  it('runs 13 nodes in committees of 7 for 20 epochs, with equal chances of seats and leads', async () => {
    const config = { chains: 2, notarySetSize: 7, crsSetSize: 7, epochMs: 1000 };
    const world = new World({ nodes: 13, config }).start();
    const { epochs, latticeBlocks } = world.checks;
    assert(await world.run(600_000, () => epochs.length > 20));

    const addresses = world.nodes.map(({ endpoint }) => endpoint.address);
    const countsOf = (found) =>
      addresses.map((node) => found.filter((each) => each === node).length);
    const seatsIn = ({ committees, crsSet, notarySets }) => {
      return [crsSet, ...notarySets].flatMap((set) =>
        committees[set].members.map((m) => m.address),
      );
    };
    // Seats are drawn without replacement, which leaves (13 − 7) / (13 − 1) of the variance.
    const seats = countsOf(epochs.slice(1).flatMap(seatsIn));
    assert(2 * chiSquare(seats) < CHI_SQUARE_LIMIT, `seats: ${seats}`);

    const blocks = [...latticeBlocks.values()];
    const leads = countsOf(blocks.map(({ proposer }) => proposer));
    const chances = countsOf(
      blocks.flatMap(({ epoch, chain }) => {
        const { committees, notarySets } = epochs[epoch];
        return committees[notarySets[chain]].members.map(({ address }) => address);
      }),
    ).map((heights) => heights / 7);
    const statistic = leads.reduce(
      (sum, led, at) => sum + (led - chances[at]) ** 2 / chances[at],
      0,
    );
    assert(blocks.length >= 200 && statistic < CHI_SQUARE_LIMIT, `leads: ${leads}`);
  });

  it('takes 8 chains in 2 groups through seeded faults', async () => {
    for (let seed = 1; seed <= 8; seed++) {
      await faults(new Random(seed), { nodes: 4, config: { chains: 8, groups: 2 } });
    }
  });

  it('makes the next keys although a node crashes again and again while they are made', async () => {
    const world = new World({ config: { chains: 1, epochMs: 1000 } }).start();
    const [restless, other] = world.nodes;
    const hasSession = () => restless.chain.ledger.sessions.length > 0;
    assert(await world.run(60_000, hasSession));
    while (world.checks.epochs.length < 2) {
      restless.crash();
      await world.start().run(120);
      assert(world.scheduler.nowMs < 60_000);
    }
    assert.notDeepEqual(world.checks.epochs[1].committees, world.checks.epochs[0].committees);
    other.crash();
    world.submit(restless);
    assert(await world.run(60_000, () => world.hasReached()));
  });
});
