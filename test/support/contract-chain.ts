/** A devnet's genesis state on the stock EVM, in memory: blocks and epochs pass when a test says so. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Common, Hardfork, Mainnet } from '@ethereumjs/common';
import { createEVM } from '@ethereumjs/evm';
import { SimpleStateManager } from '@ethereumjs/statemanager';
import { Account, bigIntToUnpaddedBytes, bytesToBigInt } from '@ethereumjs/util';
import { createAddressFromString as addressOf } from '@ethereumjs/util';
import { getBytes, hexlify, id, Interface, toBeHex } from 'ethers';
import { nodeKeysOf } from '../../src/consensus/model/node-keys.js';
import { RULES } from '../../src/consensus/model/rules.js';
import { keccak256 } from '../../src/crypto/hash.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { createDevnetGenesis } from '../../src/genesis/devnet.js';
import { governanceAbi, randomnessAbi, stakingAbi } from '../../src/system/abis.js';
import * as addresses from '../../src/system/addresses.js';
import { beginBlock } from '../../src/system/begin-block.js';
import { createRegistry } from '../../src/system/registry.js';
import { SYSTEM_ADDRESS } from '../../src/system/system-evm.js';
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

export const KEYS = Array.from({ length: 12 }, (_, i) => nodeKeysOf(getBytes(id(`node ${i}`))));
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

const wordOf = (value) => getBytes(toBeHex(value, 32));
const plain = (value) => (typeof value === 'string' ? value.toLowerCase() : value);

export class ContractChain {
  number = 1;
  timeSeconds = 1_800_000_000;
  randomness = id('block 1');
  epoch = -1;

  /** The founders are the first of KEYS. Epoch 0 is open, under the latest rules or `version`'s. */
  static async start(founders = 4, { version = RULES.length, ...options } = {}) {
    const validators = KEYS.slice(0, founders);
    const config = { ...options.config, protocolVersion: version };
    const genesis = await createDevnetGenesis({ validators, timeMs: 0, ...options, config });
    const state = new SimpleStateManager();
    for (const [address, { balance, code, storage }] of genesis.accounts) {
      await state.putAccount(addressOf(address), new Account(0n, balance));
      if (code) await state.putCode(addressOf(address), code);
      for (const [slot, value] of storage ?? []) {
        await state.putStorage(addressOf(address), wordOf(slot), bigIntToUnpaddedBytes(value));
      }
    }
    const chain = Object.assign(new ContractChain(), { genesis, state, version });
    chain.evm = await createEVM({
      stateManager: state,
      common: new Common({
        chain: { ...Mainnet, chainId: genesis.chainId },
        hardfork: Hardfork.Prague,
        customCrypto: { keccak256 },
      }),
    });
    await chain.openEpoch();
    return chain;
  }

  /** Runs the action, and then undoes all that it did. */
  async sandbox(action) {
    const { number, timeSeconds, randomness, epoch, version } = this;
    await this.state.checkpoint();
    try {
      return await action();
    } finally {
      await this.state.revert();
      Object.assign(this, { number, timeSeconds, randomness, epoch, version });
    }
  }

  get system() {
    const key = (contract, slot) => `${contract}_${toBeHex(slot, 32)}`;
    return {
      genesisHash: GENESIS_HASH,
      block: { number: this.number, randomness: this.randomness },
      call: async (to, data) => {
        const { execResult } = await this.run({ from: SYSTEM_ADDRESS, to, data });
        return { succeeded: !execResult.exceptionError, output: execResult.returnValue };
      },
      getStorage: (contract, slot) =>
        bytesToBigInt(this.state.topStorageStack().get(key(contract, slot)) ?? new Uint8Array()),
      setStorage: (contract, slot, value) =>
        this.state.topStorageStack().set(key(contract, slot), bigIntToUnpaddedBytes(value)),
      setCode: (account, code) => {
        const accounts = this.state.topAccountStack();
        if (!accounts.get(account)) accounts.set(account, new Account());
        accounts.get(account).codeHash = keccak256(code);
        this.state.topCodeStack().set(account, code);
      },
      credit: (account, amount) => (this.state.topAccountStack().get(account).balance += amount),
    };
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

  async run({ from, to, data, value = 0n, gasLimit = 1_000_000_000n }) {
    const header = {
      number: BigInt(this.number),
      timestamp: BigInt(this.timeSeconds),
      prevRandao: getBytes(this.randomness),
    };
    const [caller, target] = [addressOf(from), to && addressOf(to)];
    const result = await this.evm.runCall({
      block: { header },
      caller,
      to: target,
      data,
      value,
      gasLimit,
    });
    await this.evm.journal.cleanup();
    this.state.originalStorageCache.clear();
    return result;
  }

  /** Gives the outputs, and the contract's events as `[name, ...arguments]`. */
  async send(from, { address, abi }, name, inputs = [], options = {}) {
    const data = getBytes(abi.encodeFunctionData(name, inputs));
    const { execResult } = await this.run({ from, to: address, data, ...options });
    if (execResult.exceptionError) {
      const output = execResult.returnValue;
      const parsers = output.length > 0 ? [abi, STAKING.abi, RANDOMNESS.abi] : [];
      const error = parsers.map((each) => each.parseError(output)).find(Boolean);
      const cause = error?.args.toArray().map(plain);
      throw new Revert(error?.name ?? execResult.exceptionError.error, { cause });
    }
    const events = (execResult.logs ?? [])
      .filter(([emitter]) => hexlify(emitter) === address)
      .map(([, topics, body]) => abi.parseLog({ topics: topics.map(hexlify), data: hexlify(body) }))
      .map((event) => [event.name, ...event.args.toArray().map(plain)]);
    const outputs = abi.decodeFunctionResult(name, execResult.returnValue);
    return { outputs, events, gasUsed: execResult.executionGasUsed };
  }

  async read(contract, name, ...inputs) {
    return plain((await this.send(OWNERS[19], contract, name, inputs)).outputs[0]);
  }

  async deploy({ abi, bytecode }, ...inputs) {
    const contract = new Interface(abi);
    const data = getBytes(bytecode + contract.encodeDeploy(inputs).slice(2));
    const { createdAddress, execResult } = await this.run({ from: OWNERS[19], data });
    assert.equal(execResult.exceptionError, undefined);
    return { address: createdAddress.toString(), abi: contract };
  }

  async balanceOf(address) {
    return (await this.state.getAccount(addressOf(address)))?.balance ?? 0n;
  }
}
