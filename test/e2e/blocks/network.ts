/** Devnets whose genesis a test adjusts, and what the tests of this folder do on them. */
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { Interface, toQuantity } from 'ethers';
import { readKeyFile } from '../../../src/config/key-file.js';
import { DevnetFolder } from '../../../src/devnet/devnet-folder.js';
import { createDevnetGenesis } from '../../../src/genesis/devnet.js';
import { formatGenesis } from '../../../src/genesis/genesis-file.js';
import { prepareDevnet } from '../../../src/devnet/prepare-devnet.js';
import { results } from '../../support/batch.js';
import { SIGNERS } from '../../support/callback-chain.js';
import { rpc, scratchFolder } from '../../support/devnet.js';
import { until } from '../../support/wait.js';

/** Writes a devnet's folder, with this configuration and these further accounts in its genesis. */
export async function writeDevnet({ validators, config = {}, accounts = [], ...shape }) {
  const folder = new DevnetFolder(scratchFolder());
  const record = await prepareDevnet(folder, { ...shape, validators, port: 0 });
  const nodes = folder.nodes(record);
  const genesis = await createDevnetGenesis({
    ...record,
    validators: nodes.map(({ key }) => readKeyFile(key)),
    config: { protocolVersion: record.protocolVersion, ...config },
  });
  const text = formatGenesis({ ...genesis, accounts: new Map([...genesis.accounts, ...accounts]) });
  for (const { genesis: path } of [folder, ...nodes]) writeFileSync(path, text);
  return { datadir: folder.root, port: record.port };
}

export class Client {
  private readonly nonces = new Map();

  constructor(readonly url: string) {}

  call = (method, ...params) => rpc(this.url, method, ...params);

  /** With the signer's next nonce. */
  sign(fields = {}, signer = SIGNERS[0]) {
    const nonce = this.nonces.get(signer) ?? 0;
    this.nonces.set(signer, nonce + 1);
    return signer.sign({ nonce, ...fields });
  }

  invoke({ address, abi }, name, inputs = [], { signer = SIGNERS[0], ...fields } = {}) {
    const data = abi.encodeFunctionData(name, inputs);
    return this.sign({ to: address, data, gas: 1_000_000, ...fields }, signer);
  }

  submit(sent) {
    return results(
      this.url,
      sent.map(({ hex }) => ['eth_sendRawTransaction', hex]),
    );
  }

  /** Sends them together, and gives their receipts. */
  async send(...sent) {
    await this.submit(sent);
    return Promise.all(sent.map(({ hash }) => until(`${hash} has run`, () => this.receipt(hash))));
  }

  receipt(hash) {
    return this.call('eth_getTransactionReceipt', hash);
  }

  async deploy({ abi, bytecode }, ...inputs) {
    const contract = new Interface(abi);
    const data = bytecode + contract.encodeDeploy(inputs).slice(2);
    const [receipt] = await this.send(this.sign({ to: '0x', data, gas: 5_000_000 }));
    assert.equal(receipt.status, '0x1');
    return { address: receipt.contractAddress, abi: contract };
  }

  async read({ address, abi }, name, ...inputs) {
    const call = { to: address, data: abi.encodeFunctionData(name, inputs) };
    return abi.decodeFunctionResult(name, await this.call('eth_call', call, 'latest'))[0];
  }

  /** Each such log since a block, with its `args`. */
  async events({ address, abi }, name, first = 0) {
    const topics = [abi.getEvent(name).topicHash];
    const logs = await this.call('eth_getLogs', { address, topics, fromBlock: toQuantity(first) });
    return logs.map((log) => ({ ...log, args: abi.parseLog(log).args }));
  }
}
