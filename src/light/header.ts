import { RLP } from '@ethereumjs/rlp';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { toHex, type Hash } from '../encoding/hex.js';
import { readBytes, readQuantity } from './answers.js';

/** A Prague header in its order, by the names that JSON-RPC uses. */
const FIELDS = {
  parentHash: readBytes,
  sha3Uncles: readBytes,
  miner: readBytes,
  stateRoot: readBytes,
  transactionsRoot: readBytes,
  receiptsRoot: readBytes,
  logsBloom: readBytes,
  difficulty: readQuantity,
  number: readQuantity,
  gasLimit: readQuantity,
  gasUsed: readQuantity,
  timestamp: readQuantity,
  extraData: readBytes,
  mixHash: readBytes,
  nonce: readBytes,
  baseFeePerGas: readQuantity,
  withdrawalsRoot: readBytes,
  blobGasUsed: readQuantity,
  excessBlobGas: readQuantity,
  parentBeaconBlockRoot: readBytes,
  requestsHash: readBytes,
};

/** The hash that a JSON-RPC block's fields give, whatever hash it claims. */
export function headerHash(block: unknown): Hash {
  const fields = Object.entries(FIELDS).map(([name, read]) => read(block, name));
  return toHex(keccak_256(RLP.encode(fields)));
}
