import assert from 'node:assert/strict';
import { verifyMerkleProof } from '@ethereumjs/mpt';
import { decodeRlp, getBytes, getCreateAddress, hexlify, keccak256, Wallet } from 'ethers';
import { toHex } from '../../src/encoding/hex.js';
import { TEST_GENESIS_TIME_MS, TEST_VALIDATOR } from '../support/chain.js';
import { hex, PROBE, probeAt, word } from '../support/probe.js';
import { recomputeBlock } from '../support/recompute.js';
import { startRpcNode, type RpcNode } from '../support/rpc-node.js';
import { GWEI } from '../support/signer.js';

const PAYEE = `0x${'ab'.repeat(20)}`;
const UNKNOWN_HASH = word(1);

describe('reading the chain over RPC', () => {
  let node: RpcNode, call, probe, contract, hashes;
  const slot = keccak256(word(7) + word(0).slice(2));

  // Block 1 deploys, block 2 holds a transaction of each type, and block 3 is empty.
  before(async () => {
    node = await startRpcNode();
    call = node.call;
    contract = (await node.transact({ to: '0x', data: PROBE.bytecode })).contractAddress;
    probe = probeAt(contract);
    const wallet = new Wallet(toHex(node.signers[1].secretKey));
    const { chainId } = node.store;
    const authorization = await wallet.authorize({ address: contract, nonce: 5, chainId });
    const [fixed, market] = [{ gasPrice: 9n * GWEI }, { maxFeePerGas: 50n * GWEI }];
    const kinds = [
      { type: 0, ...fixed, to: PAYEE, value: 5, chainId: 0 },
      { type: 0, ...fixed, ...probe('store', 7, 70) },
      { type: 1, ...fixed, ...probe('fail', 0), accessList: [[contract, [slot]]] },
      { type: 2, ...market, maxPriorityFeePerGas: 3, ...probe('storeMany', 8, 2, 1) },
      { type: 4, ...market, to: PAYEE, authorizationList: [authorization] },
    ];
    hashes = [];
    for (const [nonce, fields] of kinds.entries()) {
      const raw = await wallet.signTransaction({ chainId, nonce, gasLimit: 200_000, ...fields });
      hashes.push(await call('eth_sendRawTransaction', raw));
    }
    await node.mine();
    await node.mine();
  });
  after(() => node.close());

  it('gives blocks whose hashes and roots recompute', async () => {
    const blocks = await Promise.all([0, 1, 2, 3].map((number) => recomputeBlock(call, number)));
    assert.deepEqual(
      blocks[2].transactions.map(({ hash }) => hash),
      hashes,
    );
    assert.equal(blocks[3].parentHash, blocks[2].hash);
  });

  it('finds a block by number, tag and hash, and gives null for none', async () => {
    const head = await call('eth_getBlockByNumber', await call('eth_blockNumber'), false);
    assert.equal(head.number, '0x3');
    for (const tag of ['latest', 'safe', 'finalized', 'pending', 3]) {
      assert.deepEqual(await call('eth_getBlockByNumber', tag, false), head);
    }
    assert.deepEqual(await call('eth_getBlockByHash', head.hash, false), head);
    assert.equal((await call('eth_getBlockByNumber', 'earliest')).hash, node.store.genesisHash);
    assert.equal(await call('eth_getBlockByNumber', '0xffffffffffffffff', false), null);
    assert.equal(await call('eth_getBlockByHash', UNKNOWN_HASH, false), null);
    assert.equal(await call('eth_getBlockReceipts', '0x4'), null);
    assert.equal(await call('eth_getBlockTransactionCountByHash', head.parentHash), '0x5');
    assert.equal(await call('eth_getBlockTransactionCountByNumber', '0x3'), '0x0');
  });

  it('gives headers alone, raw transactions by place, and no uncles', async () => {
    const block = await call('eth_getBlockByNumber', '0x2', false);
    const header = await call('eth_getHeaderByNumber', '0x2');
    const { size, transactions } = block;
    assert.deepEqual({ ...header, size, transactions, uncles: [], withdrawals: [] }, block);
    assert.deepEqual(await call('eth_getHeaderByHash', block.hash), header);
    for (const [by, id] of Object.entries({ Number: '0x2', Hash: block.hash })) {
      const rawAt = (index) => call(`eth_getRawTransactionByBlock${by}AndIndex`, id, index);
      assert.deepEqual([keccak256(await rawAt('0x1')), await rawAt('0x5')], [hashes[1], null]);
      assert.equal(await call(`eth_getUncleByBlock${by}AndIndex`, id, '0x0'), null);
    }
  });

  it('finds a transaction by hash and by place, without fields that do not apply', async () => {
    const found = await Promise.all(hashes.map((hash) => call('eth_getTransactionByHash', hash)));
    const { blockHash } = found[3];
    assert.deepEqual(await call('eth_getTransactionByBlockHashAndIndex', blockHash, 3), found[3]);
    assert.deepEqual(await call('eth_getTransactionByBlockNumberAndIndex', 2, '0x3'), found[3]);
    assert.equal(await call('eth_getTransactionByBlockNumberAndIndex', 2, '0x5'), null);
    assert.equal(await call('eth_getTransactionByHash', UNKNOWN_HASH), null);
    assert.equal(keccak256(await call('debug_getRawTransaction', hashes[4])), hashes[4]);
    const optional = ['chainId', 'accessList', 'maxFeePerGas', 'authorizationList'];
    assert.deepEqual(
      found.map((each) => optional.filter((name) => name in each).length),
      [0, 1, 2, 3, 4],
    );
    assert.ok(found.every((each) => !Object.values(each).includes(null)));
  });

  it('gives receipts with prices, created addresses and log indexes', async () => {
    const [creation] = await call('eth_getBlockReceipts', '0x1');
    assert.equal(creation.to, null);
    assert.equal(contract, getCreateAddress({ from: creation.from, nonce: 0 }).toLowerCase());
    const receipts = await call('eth_getBlockReceipts', '0x2');
    assert.deepEqual(await call('eth_getTransactionReceipt', hashes[3]), receipts[3]);
    assert.deepEqual(
      receipts.map(({ status, logs }) => [status, ...logs.map((log) => log.logIndex)].join()),
      ['0x1', '0x1,0x0', '0x0', '0x1,0x1,0x2', '0x1'],
    );
    assert.equal(receipts[3].effectiveGasPrice, hex(node.store.header(2)!.baseFeePerGas + 3n));
    assert.equal(receipts[3].contractAddress, null);
  });

  it('reads state at past blocks, named in every way', async () => {
    const { hash } = node.store.header(1)!;
    for (const block of ['0x1', hash, { blockHash: hash }, { blockNumber: '0x1' }]) {
      assert.equal(await call('eth_getBalance', PAYEE, block), '0x0');
    }
    assert.equal(await call('eth_getBalance', PAYEE.replaceAll('a', 'A')), '0x5');
    assert.equal(await call('eth_getStorageAt', contract, slot, '0x1'), word(0));
    assert.equal(await call('eth_getStorageAt', contract, slot, 'latest'), word(70));
    assert.deepEqual(await call('eth_getStorageValues', { [contract]: [slot, '0x1'] }), {
      [contract]: [word(70), word(0)],
    });
    assert.equal(await call('eth_getCode', contract, 'earliest'), '0x');
    assert.equal(
      await call('eth_getCode', node.signers[1].address),
      `0xef0100${contract.slice(2)}`,
    );
    assert.equal(await call('eth_getTransactionCount', node.signers[1].address, '0x2'), '0x6');
    await assert.rejects(call('eth_getBalance', PAYEE, '0x4'), {
      code: -32000,
      message: 'header not found',
    });
  });

  it('proves accounts and slots, present and absent', async () => {
    async function verify(root, key, proof) {
      assert.equal(keccak256(proof[0]), root);
      const found = await verifyMerkleProof(
        getBytes(keccak256(key)),
        proof.map((n) => getBytes(n)),
      );
      return found && decodeRlp(hexlify(found));
    }
    const { stateRoot } = node.store.header(2)!;
    const { accountProof, storageProof, storageHash, codeHash } = await call(
      'eth_getProof',
      contract,
      [slot, '0x5'],
      '0x2',
    );
    const account = await verify(stateRoot, contract, accountProof);
    assert.deepEqual(account, ['0x01', '0x', storageHash, codeHash]);
    assert.equal(await verify(storageHash, slot, storageProof[0].proof), '0x46');
    assert.equal(await verify(storageHash, word(5), storageProof[1].proof), null);
    assert.deepEqual(
      storageProof.map(({ key, value }) => [key, value]),
      [
        [slot, '0x46'],
        ['0x5', '0x0'],
      ],
    );
    const absent = await call('eth_getProof', PAYEE, [], '0x1');
    assert.equal(await verify(node.store.header(1)!.stateRoot, PAYEE, absent.accountProof), null);
  });

  it('gives fee history, and a price with headroom', async () => {
    const history = await call('eth_feeHistory', 10, 'latest', [0, 100]);
    const { baseFeePerGas, gasUsed, gasLimit } = node.store.header(2)!;
    assert.equal(history.oldestBlock, '0x0');
    assert.equal(history.baseFeePerGas.length, 5);
    assert.equal(history.baseFeePerGas[4], await call('eth_baseFee'));
    assert.equal(history.gasUsedRatio[2], gasUsed / gasLimit);
    assert.deepEqual(history.reward.slice(2), [
      ['0x0', hex(9n * GWEI - baseFeePerGas)],
      ['0x0', '0x0'],
    ]);
    assert.deepEqual(await call('eth_feeHistory', '10', 'latest', [0, 100]), history);
    assert.deepEqual(
      [history.baseFeePerBlobGas, history.blobGasUsedRatio],
      [Array(5).fill('0x1'), Array(4).fill(0)],
    );
    await assert.rejects(call('eth_feeHistory', 1, '0x4'), {
      message: 'request beyond head block: requested 4, head 3',
    });
    assert.ok(!('reward' in (await call('eth_feeHistory', '0x1', '0x2', []))));
    assert.ok(BigInt(await call('eth_gasPrice')) > 2n * BigInt(await call('eth_baseFee')));
    assert.ok(BigInt(await call('eth_maxPriorityFeePerGas')) > 0n);
  });

  it('describes the node and its network', async () => {
    assert.equal(await call('eth_chainId'), '0x5cb9');
    assert.equal(await call('net_version'), '23737');
    assert.equal(await call('net_peerCount'), '0x3');
    assert.equal(await call('web3_sha3', '0x1234'), keccak256('0x1234'));
    assert.match(await call('web3_clientVersion'), /^dexon\/v\d+\.\d+\.\d+\//);
    assert.equal(await call('eth_syncing'), false);
    Object.assign(node.status, { synced: false, bestKnownNumber: 9 });
    const progress = { startingBlock: '0x0', currentBlock: '0x3', highestBlock: '0x9' };
    assert.deepEqual(await call('eth_syncing'), progress);
    assert.deepEqual(await call('dexon_status'), node.status);
  });

  it('gives the delivery and the epoch behind a block', async () => {
    const { blocks, seal, timestampMs } = await call('dexon_getDelivery', '0x2');
    assert.deepEqual(blocks[0].transactions, hashes);
    assert.equal(timestampMs, hex(TEST_GENESIS_TIME_MS + 2000));
    assert.equal(keccak256(seal.signature), node.store.header(2)!.mixHash);
    assert.equal(await call('dexon_getDelivery', '0x0'), null);
    const epoch = await call('dexon_getEpoch', 'latest');
    assert.deepEqual(await call('dexon_getEpoch', '0x0'), epoch);
    assert.equal(epoch.groupPublicKey, seal.publicKey);
    assert.deepEqual(epoch.crsSet, [TEST_VALIDATOR.identity.address]);
    assert.equal(epoch.notarySets.length, Number(epoch.chains));
    assert.deepEqual(
      [epoch.firstBlock, epoch.lastBlock, epoch.startMs, epoch.config.gasLimit],
      ['0x1', undefined, hex(TEST_GENESIS_TIME_MS), hex(30_000_000)],
    );
    assert.equal(await call('dexon_getEpoch', '0x1'), null);
  });

  it('says what to do in place of the methods that rewrite a chain', async () => {
    for (const name of [
      'evm_mine',
      'evm_snapshot',
      'evm_increaseTime',
      'anvil_setBalance',
      'hardhat_reset',
    ]) {
      const message = new RegExp(
        `^the method ${name} does not exist: .* final, .* anvil --fork-url`,
      );
      await assert.rejects(call(name), { code: -32601, message });
    }
    await assert.rejects(call('trace_block'), /flatCallTracer/);
  });

  it('reports the time and outcome of each call of a method that exists', async () => {
    const seen = [];
    const onCall = (method, seconds, failed) => seen.push([method, seconds > 0, failed]);
    const other = await startRpcNode({}, { onCall });
    const requests = [
      ['eth_chainId'],
      ['eth_getCode'],
      ['eth_getLogs', {}],
      ['eth_sign', PAYEE, '0x'],
      ['none'],
    ];
    for (const [method, ...params] of requests) await other.call(method, ...params).catch(() => {});
    await other.close();
    assert.deepEqual(seen, [
      ['eth_chainId', true, false],
      ['eth_getCode', true, true],
      ['eth_getLogs', true, false],
      ['eth_sign', true, true],
    ]);
  });

  it('names the parameter that is wrong', async () => {
    const cases = [
      ['address', 'eth_getBalance', '0x12'],
      ['block', 'eth_getBalance', PAYEE, 'newest'],
      ['block', 'eth_getBalance', PAYEE, { blockHash: UNKNOWN_HASH, blockNumber: '0x1' }],
      ['hydrated', 'eth_getBlockByNumber', 'latest', 'yes'],
      ['storageKeys[1]', 'eth_getProof', PAYEE, ['0x1', '1']],
      ['transaction', 'eth_sendRawTransaction', '0x123'],
      ['transaction.value', 'eth_call', { value: '1000' }],
      ['transaction', 'eth_call', { data: '0x01', input: '0x02' }],
      ['transaction', 'eth_estimateGas', { blobVersionedHashes: [UNKNOWN_HASH] }],
      [`stateOverrides.${PAYEE}.nonce`, 'eth_call', {}, 'latest', { [PAYEE]: { nonce: -1 } }],
      ['transaction.blobs', 'eth_call', { blobs: ['0x01'] }],
      ['transaction.maxFeePerBlobGas', 'eth_call', { maxFeePerBlobGas: '0x1' }],
      ['transaction.type', 'eth_call', { type: '0x7e' }],
      ...['difficulty', 'beaconRoot', 'withdrawals', 'blockHash'].map((name) => [
        `blockOverrides.${name}`,
        'eth_call',
        {},
        'latest',
        null,
        { [name]: name === 'withdrawals' ? [{}] : UNKNOWN_HASH },
      ]),
      ['options.txIndex', 'debug_traceTransaction', hashes[0], { txIndex: 1 }],
      [
        'options.stateOverrides',
        'debug_traceBlockByNumber',
        '0x1',
        { stateOverrides: { [PAYEE]: {} } },
      ],
      ['options.overrides', 'debug_traceTransaction', hashes[0], { overrides: { osakaTime: 0 } }],
      ['rewardPercentiles', 'eth_feeHistory', 1, 'latest', [50, 10]],
      ['filter.topics[0]', 'eth_getLogs', { topics: ['0x1'] }],
      ['options.tracer', 'debug_traceTransaction', hashes[0], { tracer: '{ step() {} }' }],
      ['options.timeout', 'debug_traceTransaction', hashes[0], { timeout: '5' }],
    ];
    for (const [name, method, ...params] of cases) {
      const error = await call(method, ...params).catch((thrown) => thrown);
      assert.equal(error.code, -32602, method);
      assert.ok(error.message.startsWith(`invalid argument ${name}: `), error.message);
    }
  });
});
