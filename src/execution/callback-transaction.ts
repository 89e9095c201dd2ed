import { RLP, type Input } from '@ethereumjs/rlp';
import { numberToBytesBE } from '@noble/curves/utils.js';
import { concatBytes } from '@noble/hashes/utils.js';
import { sign } from '../crypto/ecdsa.js';
import { keccak256 } from '../crypto/hash.js';
import { fromHex } from '../encoding/hex.js';
import { uintOf } from '../encoding/rlp-writer.js';
import { RANDOMNESS_ADDRESS } from '../system/addresses.js';
import type { Callback } from '../system/callback-queue.js';
import { CALLBACK_SENDER, CALLBACK_SENDER_KEY } from '../transaction/callback-sender.js';
import { decodeTransaction, type CheckedTransaction } from '../transaction/decode.js';
import { at } from '../util/at.js';

const SELECTOR = keccak256(Buffer.from('callBack(uint256)')).subarray(0, 4);
const SECRET_KEY = fromHex(CALLBACK_SENDER_KEY);

/** A type 2 call of `Randomness.callBack(id)` with no tip. Every node signs the same bytes. */
export function callbackTransaction(
  { id, gasLimit }: Callback,
  { chainId, nonce, baseFee }: { chainId: number; nonce: bigint; baseFee: bigint },
): CheckedTransaction {
  const data = concatBytes(SELECTOR, numberToBytesBE(id, 32));
  const fields = [chainId, nonce, 0, baseFee, gasLimit, RANDOMNESS_ADDRESS, 0, data, []];
  const signature = sign(keccak256(typed(fields)), SECRET_KEY);
  const [r, s] = [uintOf(signature.subarray(0, 32)), uintOf(signature.subarray(32, 64))];
  return decodeTransaction(typed([...fields, at(signature, 64), r, s]), chainId, CALLBACK_SENDER);
}

function typed(fields: Input[]): Uint8Array {
  return concatBytes(Uint8Array.of(2), RLP.encode(fields));
}
