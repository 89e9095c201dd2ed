import { RLP, type Input } from '@ethereumjs/rlp';
import { sign } from '../../crypto/ecdsa.js';
import { keccak256 } from '../../crypto/hash.js';
import { uintOf } from '../../encoding/rlp-writer.js';
import type { UnsignedTransaction } from '../format/transaction.js';

/** Every transaction that the node signs names its chain. */
export type FilledTransaction = UnsignedTransaction & { readonly chainId: bigint };

/** Gives the bytes that `eth_sendRawTransaction` takes. */
export function signTransaction(transaction: FilledTransaction, secretKey: Uint8Array): Uint8Array {
  const { type, chainId } = transaction;
  const encode = (...ending: Input[]): Uint8Array => {
    const payload = RLP.encode([...fieldsOf(transaction), ...ending]);
    return new Uint8Array(type === 0 ? payload : Buffer.concat([Uint8Array.of(type), payload]));
  };
  const signature = sign(keccak256(type === 0 ? encode(chainId, 0, 0) : encode()), secretKey);
  const part = (start: number): bigint => uintOf(signature.subarray(start, start + 32));
  const parity = part(64);
  return encode(type === 0 ? 2n * chainId + 35n + parity : parity, part(0), part(32));
}

function fieldsOf(transaction: FilledTransaction): Input[] {
  const { type, chainId, nonce, maxFeePerGas, maxPriorityFeePerGas } = transaction;
  const { gasLimit, to, value, data } = transaction;
  const fees = type < 2 ? [maxFeePerGas] : [maxPriorityFeePerGas, maxFeePerGas];
  const legacy = [nonce, ...fees, gasLimit, to ?? '0x', value, data];
  if (type === 0) return legacy;
  const accessList = transaction.accessList.map((item) => [item.address, [...item.storageKeys]]);
  if (type < 4) return [chainId, ...legacy, accessList];
  const authorizations = transaction.authorizationList.map(
    ({ chainId, address, nonce, yParity, r, s }) => [chainId, address, nonce, yParity, r, s],
  );
  return [chainId, ...legacy, accessList, authorizations];
}
