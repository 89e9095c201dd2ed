/** Checks a block's hashes and roots from the RPC's JSON alone, with none of the node's code. */
import assert from 'node:assert/strict';
import { MerklePatriciaTrie } from '@ethereumjs/mpt';
import { RLP } from '@ethereumjs/rlp';
import { concat, encodeRlp, getBytes, hexlify, keccak256, toBeArray, Transaction } from 'ethers';

const HEADER = `parentHash sha3Uncles miner stateRoot transactionsRoot receiptsRoot logsBloom
  #difficulty #number #gasLimit #gasUsed #timestamp extraData mixHash nonce #baseFeePerGas
  withdrawalsRoot #blobGasUsed #excessBlobGas parentBeaconBlockRoot requestsHash`.split(/\s+/);

function headerFields(block) {
  return HEADER.map((name) => (name[0] === '#' ? toBeArray(block[name.slice(1)]) : block[name]));
}

function encodeTransaction(json): string {
  const { nonce, to, value, chainId, maxFeePerGas, maxPriorityFeePerGas, accessList } = json;
  const signatureOf = ({ r, s, v, yParity }) => {
    const [r32, s32] = [r, s].map((part) => `0x${part.slice(2).padStart(64, '0')}`);
    return { r: r32, s: s32, ...(yParity ? { yParity: Number(yParity) as 0 | 1 } : { v }) };
  };
  const transaction = Transaction.from({
    ...{ nonce, to, value, chainId, maxFeePerGas, maxPriorityFeePerGas, accessList },
    type: Number(json.type),
    data: json.input,
    gasLimit: json.gas,
    gasPrice: maxFeePerGas ? null : json.gasPrice,
    authorizationList: json.authorizationList?.map((item) => ({
      ...item,
      signature: signatureOf(item),
    })),
    signature: signatureOf(json),
  });
  assert.equal(transaction.hash, json.hash);
  assert.equal(transaction.from!.toLowerCase(), json.from);
  return transaction.serialized;
}

function bloomOf(logs): string {
  let bloom = 0n;
  for (const term of logs.flatMap(({ address, topics }) => [address, ...topics])) {
    const hash = keccak256(term);
    for (const start of [2, 6, 10]) bloom |= 1n << (BigInt(`0x${hash.substr(start, 4)}`) & 2047n);
  }
  return `0x${bloom.toString(16).padStart(512, '0')}`;
}

function encodeReceipt({ type, status, cumulativeGasUsed, logsBloom, logs }): string {
  assert.equal(logsBloom, bloomOf(logs));
  const items = logs.map(({ address, topics, data }) => [address, topics, data]);
  const encoded = encodeRlp([toBeArray(status), toBeArray(cumulativeGasUsed), logsBloom, items]);
  return concat([toBeArray(type), encoded]);
}

async function rootOf(values: string[]): Promise<string> {
  const trie = new MerklePatriciaTrie();
  for (const [index, value] of values.entries()) await trie.put(RLP.encode(index), getBytes(value));
  return hexlify(trie.root());
}

/** Gives the block, with its whole transactions. */
export async function recomputeBlock(call, number: number) {
  const tag = `0x${number.toString(16)}`;
  const block = await call('eth_getBlockByNumber', tag, true);
  const receipts = await call('eth_getBlockReceipts', tag);
  const header = headerFields(block);
  const transactions = block.transactions.map(encodeTransaction);
  assert.equal(keccak256(encodeRlp(header)), block.hash);
  assert.equal(await rootOf(transactions), block.transactionsRoot);
  assert.equal(await rootOf(receipts.map(encodeReceipt)), block.receiptsRoot);
  assert.equal(bloomOf(receipts.flatMap(({ logs }) => logs)), block.logsBloom);

  const items = transactions.map((raw) => (getBytes(raw)[0] >= 0xc0 ? RLP.decode(raw) : raw));
  const whole = RLP.encode([header, items, [], []]);
  assert.equal(Number(block.size), whole.length);
  assert.equal(await call('debug_getRawBlock', tag), hexlify(whole));
  assert.equal(await call('debug_getRawHeader', tag), encodeRlp(header));
  assert.deepEqual(await call('debug_getRawReceipts', tag), receipts.map(encodeReceipt));
  return block;
}
