import assert from 'node:assert/strict';
import { Transaction, verifyMessage, Wallet } from 'ethers';
import { hashTypedData, recoverAddress } from 'viem';
import { toHex } from '../../src/encoding/hex.js';
import { testSpec } from '../support/chain.js';
import { hex, word } from '../support/probe.js';
import { startRpcNode, type RpcNode } from '../support/rpc-node.js';
import { ETHER, GWEI } from '../support/signer.js';
import { until } from '../support/wait.js';

const STRANGER = `0x${'ab'.repeat(20)}`;

const MAIL = {
  types: {
    EIP712Domain: [
      { name: 'name', type: 'string' },
      { name: 'chainId', type: 'uint256' },
    ],
    Person: [{ name: 'wallet', type: 'address' }],
    Mail: [
      { name: 'to', type: 'Person[]' },
      { name: 'contents', type: 'string' },
    ],
    Unused: [{ name: 'mail', type: 'Mail' }],
  },
  primaryType: 'Mail',
  domain: { name: 'Post', chainId: 23737 },
  message: { to: [{ wallet: STRANGER }], contents: 'héllo' },
};

describe("a development network's accounts", () => {
  let node: RpcNode, call, from, wallet;
  let unused = 0;

  before(async () => ({ call } = node = await startRpcNode()));
  beforeEach(() => {
    const signer = node.signers[unused++];
    [from, wallet] = [signer.address, new Wallet(toHex(signer.secretKey))];
  });
  after(() => node.close());

  it('are listed in order', async () => {
    const addresses = node.signers.map(({ address }) => address);
    assert.deepEqual(await call('eth_accounts'), addresses);
  });

  it('send in the order of the calls, and answer once the transaction has run', async () => {
    // The last needs no estimate, and so would be ready first.
    const requests = [{}, {}, { gas: hex(21_000) }].map((fields, index) => [
      'eth_sendTransaction',
      { from, to: STRANGER, value: hex(index + 1), ...fields },
    ]);
    const answered = node
      .batch(requests)
      .then((hashes) => [node.store.account(from).nonce, hashes]);
    await until('all are in the pool', () => node.pool.pendingNonce(from) === 3n);
    // Long enough for an answer that did not wait to arrive.
    await call('eth_estimateGas', { from, to: from });
    await node.mine();
    const [nonce, hashes] = await answered;
    assert.equal(nonce, 3n);
    for (const [index, hash] of hashes.entries()) {
      const sent = await call('eth_getTransactionByHash', hash);
      assert.deepEqual([sent.nonce, sent.value], [hex(index), hex(index + 1)]);
    }
  });

  it('answer at once for a transaction behind a gap, and go on after a refusal', async () => {
    await assert.rejects(call('eth_sendTransaction', { from, data: '0x5f5ffd' }), { code: 3 });
    const hash = await call('eth_sendTransaction', { from, to: from, nonce: '0x5' });
    assert.equal(node.pool.status(hash).status, 'pending');
  });

  it('sign each type of transaction to the byte as ethers does', async () => {
    const { chainId } = node.store;
    const authorization = await wallet.authorize({ address: STRANGER, nonce: 1, chainId });
    const { r, s, yParity } = authorization.signature;
    const accessList = [{ address: STRANGER, storageKeys: [word(1)] }];
    const kinds = [
      { gasPrice: hex(9n * GWEI) },
      { gasPrice: hex(9n * GWEI), accessList },
      { to: null, data: '0x00', accessList },
      { authorizationList: [{ address: STRANGER, nonce: 1, chainId, r, s, yParity }] },
    ];
    const types = [];
    for (const fields of kinds) {
      const { raw, tx } = await call('eth_signTransaction', { from, to: STRANGER, ...fields });
      const parsed = Transaction.from(raw);
      assert.equal(parsed.hash, tx.hash);
      parsed.signature = null;
      assert.equal(await wallet.signTransaction(parsed), raw);
      types.push(parsed.type);
    }
    assert.deepEqual(types, [0, 1, 2, 4]);
  });

  it('sign messages, as bytes or as text', async () => {
    const signature = await wallet.signMessage('héllo');
    const bytes = toHex(Buffer.from('héllo'));
    assert.equal(await call('eth_sign', from, bytes), signature);
    assert.equal(await call('personal_sign', bytes, from), signature);
    assert.equal(await call('personal_sign', 'héllo', from, ''), signature);
    assert.equal(verifyMessage('', await call('eth_sign', from, '0x')), wallet.address);
  });

  it('sign typed data, given as an object or as text, as viem hashes it', async () => {
    const types = { Person: MAIL.types.Person, Mail: MAIL.types.Mail };
    for (const data of [MAIL, { ...MAIL, types }, { ...MAIL, primaryType: 'EIP712Domain' }]) {
      const signature = await call('eth_signTypedData_v4', from, data);
      assert.equal(await call('eth_signTypedData_v4', from, JSON.stringify(data)), signature);
      assert.equal(await recoverAddress({ hash: hashTypedData(data), signature }), wallet.address);
    }
  });

  it('refuse typed data that is malformed', async () => {
    const malformed = [
      '{',
      { ...MAIL, primaryType: 'Parcel' },
      { ...MAIL, message: { to: [], contents: 5 } },
      { ...MAIL, types: { Mail: [{ name: 'to', type: 'Mail' }] } },
      { ...MAIL, message: { to: [], contents: 'x'.repeat(200_000) } },
    ];
    for (const data of malformed) {
      const refusal = { code: -32602, message: /^invalid argument typedData/ };
      await assert.rejects(call('eth_signTypedData_v4', from, data), refusal);
    }
  });

  it('refuse another account, another chain and a swapped price', async () => {
    const unknown = { code: -32000, message: /^unknown account/ };
    await assert.rejects(call('eth_sendTransaction', { from: STRANGER, to: from }), unknown);
    await assert.rejects(call('eth_sign', STRANGER, '0x'), unknown);
    for (const method of ['eth_sendTransaction', 'eth_signTransaction']) {
      const payment = { from, to: from, gas: hex(21_000) };
      await assert.rejects(call(method, { ...payment, chainId: '0x1' }), /chainId does not match/);
      await assert.rejects(call(method, { ...payment, gasPrice: hex(ETHER) }), /--max-tip-dxn/);
    }
  });

  it('are listed only if the genesis funded them', async () => {
    const spec = await testSpec();
    const allocation = new Map([...spec.allocation].filter(([address]) => address !== from));
    const other = await startRpcNode({ spec: { ...spec, allocation } });
    const listed = await other.call('eth_accounts').finally(other.close);
    assert.deepEqual([listed.length, listed.includes(from)], [19, false]);
  });

  it('do not exist on any other network', async () => {
    const other = await startRpcNode({}, { isDevelopment: false });
    try {
      assert.deepEqual(await other.call('eth_accounts'), []);
      const signing = node.methods.filter((method) => !other.methods.includes(method));
      assert.equal(signing.length, 5);
      for (const method of signing) {
        const refusal = {
          code: -32601,
          message: /does not exist: .*only on a development network/,
        };
        await assert.rejects(other.call(method, from, '0x'), refusal);
      }
    } finally {
      await other.close();
    }
  });
});
