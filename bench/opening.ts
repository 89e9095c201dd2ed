/**
 * How long an epoch's first block keeps receipts waiting: npm run bench:opening [-- OPTIONS]
 *
 *   --nodes 1000    `maxNodes`, all of them active
 *   --epochs 4      openings timed
 *
 * Every node has a different backing and a delegator, answers every roll call, and so earns. The
 * waiting list is full. The time is the whole block's, from the execution thread to the disk.
 */
import assert from 'node:assert/strict';
import { parseArgs } from 'node:util';
import { getBytes, id, Interface } from 'ethers';
import { runCeremony } from '../src/consensus/epoch/ceremony.js';
import { Participant } from '../src/consensus/epoch/participant.js';
import { crsSetOf } from '../src/consensus/model/epoch.js';
import { nodeKeysOf } from '../src/consensus/model/node-keys.js';
import { PROTOCOL_VERSION } from '../src/consensus/model/rules.js';
import { createGenesis } from '../src/genesis/create-genesis.js';
import { planOf } from '../src/genesis/definition.js';
import { chainSpecOf } from '../src/genesis/genesis.js';
import { stakingAbi } from '../src/system/abis.js';
import { STAKING_ADDRESS } from '../src/system/addresses.js';
import { registrationArgument } from '../src/system/contract-arguments.js';
import { createRegistration } from '../src/system/registration.js';
import { TestChain, testSpec } from '../test/support/chain.js';
import { ETHER, Signer } from '../test/support/signer.js';
import { printTable } from './table.js';

const { values: options } = parseArgs({
  options: { nodes: { type: 'string', default: '1000' }, epochs: { type: 'string', default: '4' } },
});
const NODES = Number(options.nodes);
const WAITING = 64;
const CALLS_PER_BLOCK = 25;

const { chainId, genesisTimeMs, minBaseFee, epoch: devnet } = await testSpec();
const config = { ...devnet.config, protocolVersion: PROTOCOL_VERSION };
const owner = Signer.named('owner', chainId);
const keys = Array.from({ length: NODES + WAITING }, (_, i) => nodeKeysOf(getBytes(id(`${i}`))));
const registrations = keys.map((each) =>
  createRegistration(each, { chainId, owner: owner.address }),
);

async function openChain() {
  const validators = registrations
    .slice(0, NODES)
    .map((registration) => ({ registration, stake: config.minStake }));
  const definition = {
    ...{ name: 'bench', chainId, development: true, timeMs: genesisTimeMs, minBaseFee, config },
    terms: { maxNodes: NODES, lockupEpochs: 2, issuancePerSecond: ETHER, votingSeconds: 60 },
    validators,
    accounts: new Map([[owner.address, { balance: ETHER ** 2n }]]),
  };
  const plan = planOf({ ...definition, validators: validators.slice(0, 4) });
  const genesis = await createGenesis(definition, runCeremony(plan, keys.slice(0, 4)));
  return TestChain.open({ spec: chainSpecOf(genesis), worker: true });
}

async function fillContract(chain) {
  const staking = new Interface(stakingAbi);
  const calls = registrations.map((registration, i) =>
    i < NODES
      ? ['delegate', registration.identity.address, BigInt(id(`${i}`)) % (500n * ETHER)]
      : ['register', registrationArgument(registration), config.minStake],
  );
  const signed = calls.map(([name, input, value], nonce) => {
    const data = staking.encodeFunctionData(name, [input]);
    return owner.sign({ nonce, to: STAKING_ADDRESS, data, value, gas: 1_000_000 }).raw;
  });
  while (signed.length > 0) {
    const batch = signed.splice(0, CALLS_PER_BLOCK);
    const { number } = await chain.deliver(batch, { afterMs: 1 });
    const succeeded = chain.store.transactions(number).filter(({ succeeded }) => succeeded);
    assert.equal(succeeded.length, batch.length);
  }
}

async function finishEpoch(chain, participants) {
  for (let ledger = chain.store.ledger(); !ledger.closing; ledger = chain.store.ledger()) {
    const messages = participants.flatMap((participant) => participant.duties(ledger));
    await chain.deliver(messages, { afterMs: ledger.next ? config.epochMs : 100 });
  }
  const { next, roster } = chain.store.ledger();
  assert.equal(roster.filter(({ present }) => present).length, NODES);
  await chain.deliver([], { nextKey: crsSetOf(next).publicKey });
}

const chain = await openChain();
const participants = keys.map((each) => new Participant(chain.chain.genesisHash, each));
await fillContract(chain);
const rows = [];
for (let epoch = 1; epoch <= Number(options.epochs); epoch++) {
  await finishEpoch(chain, participants);
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  await chain.deliver();
  const { user, system } = process.cpuUsage(cpu);
  rows.push([
    epoch,
    NODES,
    Math.round(performance.now() - start),
    Math.round((user + system) / 1000),
  ]);
}
await chain.close();
printTable(['Epoch', 'Active nodes', 'Opening block, ms', 'CPU of all threads, ms'], rows);
