/** Through storms, a node stakes, the owners vote and users delegate, all on the real contracts. */
import assert from 'node:assert/strict';
import { crsSetOf } from '../../../src/consensus/model/epoch.js';
import { STAKING_ADDRESS } from '../../../src/system/addresses.js';
import { registrationArgument } from '../../../src/system/contract-arguments.js';
import { createRegistration } from '../../../src/system/registration.js';
import { ETHER } from '../../support/signer.js';
import { Adversary } from '../adversary/adversary.js';
import { ACCOUNTS, ContractWorld, STAKING } from '../contract-world.js';
import type { Random } from '../random.js';
import { CHAIN_ID, type World } from '../world.js';
import { drawPlan } from './attack.js';
import * as storm from './storm.js';

const NEWCOMER = 4;
const DELEGATORS = [10, 11];
const STORM_MS = 1500;
/** `IStaking.Status.Slashed`. */
const SLASHED = 4n;

const coins = (random: Random, low: number, high: number) =>
  BigInt(random.integer(low, high)) * ETHER;

/** The storm ends by itself, so that the story can go on through it. */
function startStorm(world: ContractWorld, random: Random): void {
  world.network.weather = { ...storm.roughConditions(random).weather, maxDelayMs: 100 };
  storm.brewStorm(world, random, STORM_MS, ACCOUNTS.slice(-2));
  world.scheduler.after(STORM_MS, () => storm.calm(world));
}

export async function join(world: ContractWorld, random: Random): Promise<void> {
  const binding = { chainId: CHAIN_ID, owner: ACCOUNTS[NEWCOMER].address };
  const proof = registrationArgument(createRegistration(world.nodes[NEWCOMER].keys, binding));
  const hash = world.send(NEWCOMER, STAKING, 'register', [proof], coins(random, 3000, 4000));
  assert(await world.outcomeOf(hash), 'the registration was refused');
}

/** Each delegator backs some node, a faulty one perhaps, and takes a part back. */
async function delegate(world: ContractWorld, random: Random): Promise<void> {
  for (const account of DELEGATORS) {
    const { behaviour, endpoint } = random.pick(world.nodes);
    const [amount, part] = [coins(random, 100, 5000), coins(random, 1, 99)];
    world.send(account, STAKING, 'delegate', [endpoint.address], amount);
    await world.outcomeOf(world.send(account, STAKING, 'undelegate', [endpoint.address, part]));
    if (behaviour) continue;
    const held = await world.read(
      STAKING,
      'delegationOf',
      endpoint.address,
      ACCOUNTS[account].address,
    );
    assert.deepEqual([held.stake, held.unstaked], [amount - part, part]);
  }
}

/** The contract holds what it owes, owes all that it shows, and has slashed only the convicted. */
async function audit(world: ContractWorld, convicted: ReadonlySet<string>): Promise<void> {
  let shown = 0n;
  for (const address of new Set(world.nodes.map(({ endpoint }) => endpoint.address))) {
    const node = await world.read(STAKING, 'getNode', address);
    assert.equal(node.status === SLASHED, convicted.has(address), 'slashed exactly if convicted');
    shown += node.stake + node.unstaked + node.rewards;
    for (const account of DELEGATORS) {
      const held = await world.read(STAKING, 'delegationOf', address, ACCOUNTS[account].address);
      shown += held.stake + held.unstaked + held.rewards;
    }
  }
  const owed = await world.read(STAKING, 'owed');
  const { balance } = world.leader.store.account(STAKING_ADDRESS);
  assert(shown <= owed && owed <= balance, `shows ${shown}, owes ${owed} and holds ${balance}`);
}

async function play(world: ContractWorld, random: Random): Promise<void> {
  const { epochs } = world.checks;
  const convicted = new Set<string>();
  world.observers.push({
    onBlock({ behaviour, chain }) {
      if (!behaviour) for (const node of chain.ledger.convicted) convicted.add(node);
    },
  });
  storm.corruptSome(world, random);
  const faulty = world.nodes.filter(({ behaviour }) => behaviour).slice(0, 1);
  if (faulty.length > 0 && random.chance(0.5))
    new Adversary(world, faulty, drawPlan(world, random));
  await world.scheduler.settle();
  startStorm(world.start(), random);

  const [parameter, value] =
    epochs[0].config.protocolVersion === 1 ? ['protocolVersion', 2] : ['gasLimit', 20_000_000];
  await join(world, random);
  await world.approve(parameter, value);
  await storm.reach(world, 'the change', () => {
    const { epoch, opening } = world.leader.ledger;
    return epoch.config[parameter] === value && opening !== undefined;
  });

  startStorm(world, random);
  await delegate(world, random);
  await world.run(STORM_MS);
  const { address } = world.nodes[NEWCOMER].endpoint;
  const isSeated = () => crsSetOf(epochs.at(-1)).members.some((each) => each.address === address);
  await storm.reach(world, "the newcomer's seat", isSeated);
  await storm.recover(world, random, epochs.length - 1, ACCOUNTS.at(-1));
  assert(await world.read(STAKING, 'isActive', address));
  await audit(world, convicted);
}

/** Two seeds in five start at version 1, and vote for 2. */
export function contracts(random: Random): Promise<World> {
  const setup = { seed: random.next(), fullNodes: 1 };
  return ContractWorld.run(random.chance(0.4) ? 1 : 2, setup, (world) => play(world, random));
}
