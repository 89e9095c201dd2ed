import assert from 'node:assert/strict';
import { Random } from './random.js';
import { attack } from './scenarios/attack.js';
import { runScenario } from './scenarios/index.js';
import { version3 } from './scenarios/version-3.js';

describe('each kind of seed', function () {
  this.timeout(900_000);

  for (const [kind, seeds] of [
    ['adversary', 10],
    ['sampled', 2],
    ['upgrade', 10],
  ] as const) {
    it(`passes ${seeds} of the kind '${kind}'`, async () => {
      for (let seed = 1; seed <= seeds; seed++) await runScenario(seed, kind);
    });
  }

  it('ends a plan that aims at a key generation when a conviction leaves too few to elect', async () => {
    for (const seed of [1848, 3886]) await runScenario(seed, 'adversary');
  });

  it('starts a made-up version 3 only once a quorum runs it', async () => {
    const { checks } = await version3(new Random(1), false);
    assert.match(checks.epochs.map(({ config }) => config.protocolVersion).join(''), /^22+3+$/);
  });

  it('does not start version 3 once it is withdrawn, although every node runs it', async () => {
    const { checks, nodes } = await version3(new Random(1), true);
    assert(nodes.every(({ version }) => version === 3));
    assert(checks.epochs.every(({ config }) => config.protocolVersion === 2));
  });

  it("finds version 1's fault with a plan drawn from a seed", async () => {
    const shape = { nodes: 7, config: { chains: 1, protocolVersion: 1 } };
    const search = async () => {
      for (let seed = 1; seed <= 30; seed++) await attack(new Random(seed), shape);
    };
    await assert.rejects(search, /the faulty hold 2 of [4-6] seats/);
  });
});
