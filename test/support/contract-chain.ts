/** A devnet's genesis state on the node's EVM, in memory: blocks and epochs pass when a test says so. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { getBytes, getCreateAddress, hexlify, id, Interface } from 'ethers';
import { nodeKeysOf } from '../../src/consensus/model/node-keys.js';
import { RULES } from '../../src/consensus/model/rules.js';
import { ZERO_HASH } from '../../src/encoding/hex.js';
import { uintBytes } from '../../src/encoding/rlp-writer.js';
import { BlockRunner } from '../../src/execution/block-runner.js';
import { runTransaction } from '../../src/execution/direct.js';
import { createFork } from '../../src/execution/evm/fork.js';
import { Machine } from '../../src/execution/evm/machine.js';
import { Overlay, slotOf } from '../../src/execution/state/overlay.js';
import { systemEvmOf } from '../../src/execution/system-calls.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { createDevnetGenesis } from '../../src/genesis/devnet.js';
import { governanceAbi, randomnessAbi, stakingAbi } from '../../src/system/abis.js';
import { NO_BYTES } from '../../src/storage/state-reader.js';
import * as addresses from '../../src/system/addresses.js';
import { beginBlock } from '../../src/system/begin-block.js';
import { createRegistry } from '../../src/system/registry.js';
import { upgradeContracts } from '../../src/system/upgrade.js';

export const DXN = 10n ** 18n;
export const GENESIS_HASH = id('the genesis of the contract tests');
/** Owner i owns founder i. */
export const OWNERS = devnetAccounts().map(({ address }) => address);

export const STAKING = { address: addresses.STAKING_ADDRESS, abi: new Interface(stakingAbi) };
export const GOVERNANCE = {
  address: addresses.GOVERNANCE_ADDRESS,
  abi: new Interface(governanceAbi),
};
export const RANDOMNESS = {
  address: addresses.RANDOMNESS_ADDRESS,
  abi: new Interface(randomnessAbi),
};

export const keysOf = (index) => nodeKeysOf(getBytes(id(`node ${index}`)));
export const KEYS = Array.from({ length: 14 }, (_, i) => keysOf(i));
export const NODES = KEYS.map(({ identity }) => identity.address);

/** `file` is the source's path in contracts/, without `.sol`. */
export function artifactOf(file, name = file.split('/').at(-1)) {
  const path = new URL(`../../artifacts/contracts/${file}.sol/${name}.json`, import.meta.url);
  return JSON.parse(readFileSync(path, 'utf8'));
}

export class Revert extends Error {}

/** Asserts a revert with this custom error and, where given, these arguments. */
export async function reverts(call, name, ...inputs) {
  await assert.rejects(call, (error) => {
    assert(error instanceof Revert, error);
    assert.equal(error.message, name);
    if (inputs.length > 0) assert.deepEqual(error.cause, inputs);
    return true;
  });
}

const NOTHING = { account: () => undefined, storage: () => NO_BYTES, codeByHash: () => NO_BYTES };
const plain = (value) => (typeof value === 'string' ? value.toLowerCase() : value);

export class ContractChain {
  number = 1;
  timeSeconds = 1_800_000_000;
  randomness = id('block 1');
  epoch = -1;

  /** The founders are the first of KEYS. Epoch 0 is open, under the latest rules or `version`'s. */
  static async start(founders = 4, { version = RULES.length, ...options } = {}) {
    const validators = Array.from({ length: founders }, (_, i) => KEYS[i] ?? keysOf(i));
    const config = { ...options.config, protocolVersion: version };
    const genesis = await createDevnetGenesis({ validators, timeMs: 0, ...options, config });
    const state = new Overlay(NOTHING);
    for (const [address, { balance, code, storage }] of genesis.accounts) {
      state.setFunds(address, 0n, balance);
      if (code) state.setCode(address, code);
      for (const [slot, value] of storage ?? []) {
        state.setStorage(address, slotOf(slot), uintBytes(value));
      }
    }
    const machines = RULES.map(
      ({ evm }) => new Machine(createFork(genesis.chainId, evm), state, () => ZERO_HASH),
    );
    const chain = Object.assign(new ContractChain(), { genesis, state, machines, version });
    await chain.openEpoch();
    return chain;
  }

  /** Runs the action, and then undoes all that it did. */
  async sandbox(action) {
    const { number, timeSeconds, randomness, epoch, version } = this;
    this.state.checkpoint();
    try {
      return await action();
    } finally {
      this.state.revert();
      Object.assign(this, { number, timeSeconds, randomness, epoch, version });
    }
  }

  get runner() {
    return new BlockRunner(this.machines[RULES.indexOf(this.rules)], {
      number: this.number,
      timestamp: this.timeSeconds,
      coinbase: STAKING.address,
      gasLimit: 30_000_000,
      baseFeePerGas: 0n,
      mixHash: this.randomness,
    });
  }

  get system() {
    return systemEvmOf(this.runner, GENESIS_HASH);
  }

  /** A version that does not exist yet has the latest contracts. */
  get rules() {
    return RULES[this.version - 1] ?? RULES.at(-1);
  }

  get registry() {
    return createRegistry(this.system, this.rules);
  }

  /** `bare` leaves out the node's part, as a local fork of the chain does. */
  nextBlock({ seconds = 1, randomness = id(`block ${this.number + 1}`), bare = false } = {}) {
    Object.assign(this, { number: this.number + 1, randomness });
    this.timeSeconds += seconds;
    if (!bare) beginBlock(this.system);
  }

  /** With a later `version`, it upgrades the contracts first, as the executor does. */
  async openEpoch(options = {}) {
    const { participation = [], seconds = 60, version = this.version } = options;
    const { committees = options.onDuty ? [options.onDuty] : [] } = options;
    const before = this.rules;
    this.version = version;
    this.nextBlock({ seconds });
    const facts = { genesisEpochMs: this.genesis.epoch.config.epochMs, participation };
    await upgradeContracts(this.system, before, this.rules, facts);
    const onDuty = [...new Set(committees.flat())];
    const opening = { protocolVersion: version, onDuty, committees, participation };
    return this.registry.openEpoch({ epoch: ++this.epoch, ...opening });
  }

  /** A free transaction from any account. */
  run({ from, to, data, value = 0n, gasLimit = 1_000_000_000n }) {
    const { machine, context } = this.runner;
    const nonce = this.state.account(from)?.nonce ?? 0n;
    const fees = { maxFeePerGas: 0n, maxPriorityFeePerGas: 0n };
    const lists = { accessList: [], authorizationList: [] };
    const transaction = {
      type: 2,
      sender: from,
      nonce,
      to,
      data,
      value,
      gasLimit,
      ...fees,
      ...lists,
    };
    assert((this.state.account(from)?.balance ?? 0n) >= value, 'the sender can pay');
    return runTransaction(machine, context, transaction);
  }

  /** Gives the outputs, the contract's events as `[name, ...arguments]`, and the gas before refunds. */
  async send(from, { address, abi }, name, inputs = [], options = {}) {
    const data = getBytes(abi.encodeFunctionData(name, inputs));
    const { fault, output, logs, gasSpent } = await this.run({
      from,
      to: address,
      data,
      ...options,
    });
    if (fault) {
      const parsers = output.length > 0 ? [abi, STAKING.abi, RANDOMNESS.abi] : [];
      const error = parsers.map((each) => each.parseError(output)).find(Boolean);
      throw new Revert(error?.name ?? fault, { cause: error?.args.toArray().map(plain) });
    }
    const events = logs
      .filter((log) => log.address === address)
      .map(({ topics, data }) => abi.parseLog({ topics, data: hexlify(data) }))
      .map((event) => [event.name, ...event.args.toArray().map(plain)]);
    return { outputs: abi.decodeFunctionResult(name, output), events, gasUsed: gasSpent };
  }

  async read(contract, name, ...inputs) {
    return plain((await this.send(OWNERS[19], contract, name, inputs)).outputs[0]);
  }

  async deploy({ abi, bytecode }, ...inputs) {
    const contract = new Interface(abi);
    const data = getBytes(bytecode + contract.encodeDeploy(inputs).slice(2));
    const nonce = this.state.account(OWNERS[19]).nonce;
    const { fault } = await this.run({ from: OWNERS[19], data });
    assert.equal(fault, undefined);
    return { address: plain(getCreateAddress({ from: OWNERS[19], nonce })), abi: contract };
  }

  async balanceOf(address) {
    return this.state.account(address)?.balance ?? 0n;
  }

  /** The slots that are not zero. */
  storageOf(contract) {
    const { slots } = this.state.changes().find(({ address }) => address === contract.address);
    return new Map(
      slots
        .filter(({ value }) => value.length > 0)
        .map(({ slot, value }) => [slot, hexlify(value)]),
    );
  }
}
