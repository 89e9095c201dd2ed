/** A test chain under a chosen protocol version, with the randomness probes deployed. */
import assert from 'node:assert/strict';
import { getCreateAddress, Interface } from 'ethers';
import { fromHex, toHex } from '../../src/encoding/hex.js';
import { BlockRunner } from '../../src/execution/block-runner.js';
import { vmAt } from '../../src/execution/vm-at.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { createDevnetGenesis } from '../../src/genesis/devnet.js';
import { chainSpecOf } from '../../src/genesis/genesis.js';
import { TEST_GENESIS_TIME_MS, TEST_VALIDATOR, TestChain } from './chain.js';
import { artifactOf, RANDOMNESS } from './contract-chain.js';
import { Signer } from './signer.js';

export const SIGNERS = devnetAccounts().map(
  ({ privateKey }) => new Signer(fromHex(privateKey), 23737),
);
export const probe = (name) => artifactOf('test/RandomnessProbes', name);
export const BEHAVIOUR = {
  report: 0,
  revert: 1,
  burnGas: 2,
  requestAgain: 3,
  returnMuch: 4,
  callBackNext: 5,
};

const specs = new Map();

export async function specOf(config, accounts = new Map()) {
  const key = JSON.stringify(config);
  const options = { validators: [TEST_VALIDATOR], timeMs: TEST_GENESIS_TIME_MS, config };
  if (!specs.has(key)) specs.set(key, chainSpecOf(await createDevnetGenesis(options)));
  const spec = specs.get(key);
  return { ...spec, allocation: new Map([...spec.allocation, ...accounts]) };
}

/** Deploys, calls and reads contracts through real blocks. */
export class CallbackChain {
  private readonly nonces = new Map();

  constructor(readonly chain: TestChain) {}

  static async open(config = {}, accounts = new Map()) {
    const spec = await specOf({ protocolVersion: 2, ...config }, accounts);
    return new CallbackChain(await TestChain.open({ spec }));
  }

  get store() {
    return this.chain.store;
  }

  /** With the signer's next nonce. */
  sign(fields, signer = SIGNERS[0]) {
    const nonce = this.nonces.get(signer) ?? 0;
    this.nonces.set(signer, nonce + 1);
    return { nonce, ...signer.sign({ nonce, ...fields }) };
  }

  call({ address, abi }, name, inputs = [], { signer = SIGNERS[0], ...fields } = {}) {
    const data = abi.encodeFunctionData(name, inputs);
    return this.sign({ to: address, data, gas: 10_000_000, ...fields }, signer);
  }

  /** Makes a block, and gives its outcome with its `transactions`. */
  async mine(...sent) {
    const outcome = await this.chain.deliver(sent.map(({ raw }) => raw));
    return { ...outcome, transactions: this.store.transactions(outcome.number) };
  }

  /** In a block of its own. Gives the executed transaction, which must succeed. */
  async send(...call: Parameters<CallbackChain['call']>) {
    const sent = this.call(...call);
    await this.mine(sent);
    const executed = this.store.transaction(sent.hash);
    assert(executed?.succeeded, `${call[1]} failed`);
    return executed;
  }

  async deploy({ abi, bytecode }, ...inputs) {
    const contract = new Interface(abi);
    const data = bytecode + contract.encodeDeploy(inputs).slice(2);
    const sent = this.sign({ to: '0x', data, gas: 5_000_000 });
    await this.mine(sent);
    const address = getCreateAddress({ from: SIGNERS[0].address, nonce: sent.nonce });
    return { address: address.toLowerCase(), abi: contract };
  }

  /** At the head, with the base fee of zero that `eth_call` shows. */
  async read({ address, abi }, name, ...inputs) {
    const head = this.store.head();
    const runner = new BlockRunner(vmAt(this.store, head.number), { ...head, baseFeePerGas: 0n });
    const { output } = await runner.systemCall(
      address,
      fromHex(abi.encodeFunctionData(name, inputs)),
    );
    const outputs = abi.decodeFunctionResult(name, output);
    return outputs.length === 1 ? outputs[0] : outputs;
  }

  fee(gasLimit) {
    return this.read(RANDOMNESS, 'callbackFee', gasLimit);
  }

  balanceOf(address) {
    return this.store.account(address).balance;
  }
}

/** The arguments of each such event of the contract in these executed transactions. */
export function eventsOf(transactions, { address, abi }, name) {
  return transactions
    .flatMap(({ logs }) => logs)
    .filter((log) => log.address === address)
    .map(({ topics, data }) => abi.parseLog({ topics, data: toHex(data) }))
    .filter((event) => event.name === name)
    .map(({ args }) => args);
}
