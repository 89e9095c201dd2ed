import assert from 'node:assert/strict';
import { FORGIVEN_BYTES_PER_MS } from '../../../src/consensus/host/allowances.js';
import { SYSTEM_MESSAGE_PREFIX } from '../../../src/consensus/host/mempool.js';
import { corrupt } from '../../sim/byzantine/index.js';
import { CHAIN_ID, World } from '../../sim/world.js';
import { Signer } from '../../support/signer.js';
import { allowancesAt, bytesOrderedBy, garbage, leave, packJunk } from './junk.js';

const MIB = 1024 * 1024;

const quietWorld = () =>
  new World({ config: { protocolVersion: 2, chains: 1 }, performsDuties: false }).start();

/** The simulator's chain runs only what `World.submit` has signed, so this never pays. */
function unpaid(user: string, bytes: number, nonce = 0): Uint8Array {
  const fields = { nonce, data: new Uint8Array(bytes), gas: 21_000 + 10 * bytes };
  return Signer.named(user, CHAIN_ID).sign(fields).raw;
}

async function pay(world: World, user: string, withinMs: number): Promise<void> {
  const hash = world.submit(world.nodes[0], user);
  assert(await world.run(withinMs, () => world.nodes[0].chain.isExecuted(hash)), user);
}

describe('junk, on the virtual clock', () => {
  const LEFT_BYTES = 20_000;
  const disguises = [
    garbage,
    (bytes, serial) => garbage(bytes, serial).fill(SYSTEM_MESSAGE_PREFIX, 0, 1),
    (bytes, serial) => unpaid('mallory', bytes - 120, serial + 1),
  ];
  const make = (bytes, serial) => disguises[serial % disguises.length](bytes, serial);

  it('is held to the allowance of the notary that packs it, and payments go on', async () => {
    const world = quietWorld();
    const faulty = world.nodes[3];
    leave(world, faulty, LEFT_BYTES);
    packJunk(faulty, { make });
    while (bytesOrderedBy(world, faulty) <= LEFT_BYTES) await pay(world, 'alice', 2000);
    const forgiven = (world.scheduler.nowMs * FORGIVEN_BYTES_PER_MS) / 4;
    assert(bytesOrderedBy(world, faulty) <= LEFT_BYTES + forgiven);
  });

  it('is passed over, at no cost in time, when it is more than that', async () => {
    const world = quietWorld();
    const faulty = world.nodes[3];
    leave(world, faulty, LEFT_BYTES);
    packJunk(faulty, { isCareful: false });
    for (let payment = 0; payment < 8; payment++) await pay(world, 'alice', 400);
    assert.equal(bytesOrderedBy(world, faulty), 0);
  });

  it('costs honest leaders no turn when users trick them into it, and holds up no payment', async () => {
    const leadersWith = async (tricks: number) => {
      const world = quietWorld();
      for (const node of world.nodes) leave(world, node, 2 * MIB + 50_000);
      for (let trick = 0; trick < tricks; trick++) {
        world.nodes[trick % 4].submit(unpaid(`mallory ${trick}`, 40_000));
      }
      for (let payment = 0; payment < 6; payment++) await pay(world, `user ${payment}`, 400);
      const left = world.nodes.map((node) => allowancesAt(node).leftFor(node.endpoint.address));
      const leaders = world.checks.chain
        .slice(1, 7)
        .map(({ full }) => full.delivery.blocks[0].proposer);
      return { leaders, least: Math.min(...left) };
    };
    const [calm, tricked] = [await leadersWith(0), await leadersWith(12)];
    assert.deepEqual(tricked.leaders, calm.leaders);
    assert(tricked.least < calm.least - 30_000 && tricked.least > MIB);
  });
});

describe('evidence of double signing', () => {
  it('is ordered although every node restarts before it is passed on', async () => {
    const world = quietWorld();
    const [faulty, ...honest] = world.nodes;
    corrupt(world, faulty, 'doubleVotes');
    for (const node of honest) node.running.replica.relay.accuse = () => {};
    const holdsEvidence = ({ disk }) => disk.stored.some(([key]) => key.startsWith('evidence/'));
    assert(await world.run(5000, () => honest.some(holdsEvidence)));

    for (const node of world.nodes) node.crash();
    assert.deepEqual(world.registries[1].slashed, []);
    for (const node of honest) node.start();
    assert(await world.run(10_000, () => world.registries[1].slashed.length > 0));
  });
});
