import assert from 'node:assert/strict';
import { Interface } from 'ethers';
import { fromHex, toHex, type Hex } from '../../src/encoding/hex.js';
import { BlockRunner } from '../../src/execution/block-runner.js';
import { genesisHashOf } from '../../src/execution/genesis-block.js';
import { vmAt } from '../../src/execution/vm-at.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { createDevnetGenesis } from '../../src/genesis/devnet.js';
import { chainSpecOf, type Genesis } from '../../src/genesis/genesis.js';
import { governanceAbi, stakingAbi } from '../../src/system/abis.js';
import { GOVERNANCE_ADDRESS, STAKING_ADDRESS } from '../../src/system/addresses.js';
import { PARAMETERS } from '../../src/system/parameters.js';
import { Signer } from '../support/signer.js';
import { reach } from './scenarios/storm.js';
import { StoredChain } from './stored-chain.js';
import { CHAIN_ID, GENESIS_TIME_MS, keysOf, World, type Setup } from './world.js';

export const STAKING = { to: STAKING_ADDRESS, abi: new Interface(stakingAbi) };
export const GOVERNANCE = { to: GOVERNANCE_ADDRESS, abi: new Interface(governanceAbi) };

/** Account i owns node i. */
export const ACCOUNTS = devnetAccounts().map(
  ({ privateKey }) => new Signer(fromHex(privateKey), CHAIN_ID),
);

const FOUNDERS = 4;
/** The shortest epoch that the contracts allow at this λ. */
const CONFIG = { chains: 1, lambdaMs: 100, epochMs: 2000 };
const CALL_GAS = 2_000_000;

const geneses = new Map<number, Genesis>();

/** Four founders of a devnet, whose nodes run the real executor and the real system contracts. */
export class ContractWorld extends World {
  /** Runs `action` on a new world, and then deletes its databases. */
  static async run(
    protocolVersion: number,
    setup: Partial<Setup>,
    action: (world: ContractWorld) => Promise<void>,
  ): Promise<World> {
    const validators = Array.from({ length: FOUNDERS }, (_, index) => keysOf(index));
    const config = { ...CONFIG, protocolVersion };
    const genesis =
      geneses.get(protocolVersion) ??
      (await createDevnetGenesis({ validators, timeMs: GENESIS_TIME_MS, config }));
    geneses.set(protocolVersion, genesis);

    const chains: StoredChain[] = [];
    const world = new ContractWorld(
      { ...setup, nodes: FOUNDERS },
      {
        genesisHash: genesisHashOf(chainSpecOf(genesis)),
        epoch: genesis.epoch,
        newChain: (owner) => chains[chains.push(new StoredChain(owner, genesis)) - 1],
      },
    );
    try {
      await action(world);
      return world;
    } finally {
      await world.scheduler.settle();
      await Promise.all(chains.map((chain) => chain.close()));
    }
  }

  /** The honest node that is furthest. */
  get leader(): StoredChain {
    const chains = this.honest.map(({ chain }) => chain as StoredChain);
    return chains.reduce((best, chain) => (chain.number > best.number ? chain : best));
  }

  send(account: number, { to, abi }, name: string, inputs: unknown[], value = 0n) {
    const data = abi.encodeFunctionData(name, inputs);
    const fields = { to, data, value, gas: CALL_GAS };
    return this.submit(this.random.pick(this.honest), ACCOUNTS[account], fields);
  }

  /** Waits until the transaction has run, and says whether it succeeded. */
  async outcomeOf(hash): Promise<boolean> {
    await reach(this, 'a receipt', () => this.leader.executed.has(hash));
    const { store } = this.leader;
    const { number, index } = store.locate(hash);
    return store.transactions(number)[index].succeeded;
  }

  async read({ to, abi }, name: string, ...inputs: unknown[]) {
    const { store, number } = this.leader;
    const runner = new BlockRunner(vmAt(store, number), store.head());
    const data = fromHex(abi.encodeFunctionData(name, inputs) as Hex);
    const { succeeded, output } = await runner.systemCall(to, data);
    assert(succeeded, `${name} reverted`);
    const outputs = abi.decodeFunctionResult(name, toHex(output));
    return outputs.length === 1 ? outputs[0] : outputs;
  }

  /** An honest founder's owner proposes the change, and the owners vote until it has passed. */
  async approve(parameter: (typeof PARAMETERS)[number], value: number): Promise<void> {
    const owners = this.nodes.slice(0, FOUNDERS + this.setup.fullNodes);
    const call = (owner: number, name: string, input) =>
      this.send(owner, GOVERNANCE, name, [owners[owner].endpoint.address, input]);
    const proposer = owners.findIndex(({ behaviour }) => !behaviour);
    const changes = [{ parameter: PARAMETERS.indexOf(parameter), value }];
    assert(await this.outcomeOf(call(proposer, 'propose', changes)), 'the proposal was refused');

    const id = await this.read(GOVERNANCE, 'proposalCount');
    // A second round counts again, should a slashing or a newcomer have changed who can vote.
    for (let round = 0; !(await this.read(GOVERNANCE, 'getProposal', id)).approved; round++) {
      assert(round < 2, 'the proposal did not pass');
      for (const vote of owners.map((_, owner) => call(owner, 'vote', id))) {
        await this.outcomeOf(vote);
      }
    }
  }
}
