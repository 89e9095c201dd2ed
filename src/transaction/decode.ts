/**
 * From a transaction's bytes to plain data and its sender, with every check that needs no state.
 * Execution drops what fails here, so these checks are consensus rules. Whatever the bytes, the
 * only error thrown is a TransactionError.
 */
import { RLP } from '@ethereumjs/rlp';
import { MAX_TRANSACTION_BYTES } from '../consensus/model/limits.js';
import { recoverAddress } from '../crypto/ecdsa.js';
import { keccak256, keccakHex } from '../crypto/hash.js';
import type { Address } from '../encoding/hex.js';
import { DecodeError, RlpReader } from '../encoding/rlp-reader.js';
import { floorDataGas, intrinsicGas } from './gas.js';
import {
  TransactionError,
  type AccessListItem,
  type Authorization,
  type CheckedTransaction,
  type Transaction,
} from './transaction.js';

export * from './transaction.js';

const BLOB_TYPE = 3;
const MAX_INITCODE_BYTES = 49_152;
const MAX_NONCE = 2n ** 64n - 1n;
const MAX_UINT256 = 2n ** 256n - 1n;
const INVALID_SIGNATURE = 'invalid sender: invalid transaction v, r, s values';

/** Parses and checks. A caller that already knows the sender saves the recovery by giving it. */
export function decodeTransaction(
  raw: Uint8Array,
  chainId: bigint | number,
  knownSender?: Address,
): CheckedTransaction {
  const transaction = parseTransaction(raw);
  checkTransaction(transaction, chainId);
  return Object.assign(transaction, { sender: knownSender ?? recoverSender(transaction) });
}

/** Checks the encoding alone. That is enough for a transaction read back from a stored block. */
export function parseTransaction(raw: Uint8Array): Transaction {
  if (raw.length > MAX_TRANSACTION_BYTES) {
    refuse(`oversized data: transaction size ${raw.length}, limit ${MAX_TRANSACTION_BYTES}`);
  }
  const type = typeOf(raw);
  const reader = new RlpReader(raw, type === 0 ? 0 : 1);
  try {
    const transaction = reader.struct((fields) => readFields(fields, type, raw));
    return reader.isDone() ? transaction : refuse('rlp: input contains more than one value');
  } catch (error) {
    if (error instanceof DecodeError) refuse(error.message);
    throw error;
  }
}

export function checkTransaction(transaction: Transaction, chainId: bigint | number): void {
  const { type, to, data, gasLimit, maxFeePerGas, maxPriorityFeePerGas } = transaction;
  if (transaction.chainId !== undefined && transaction.chainId !== BigInt(chainId)) {
    const detail = `have ${transaction.chainId} want ${chainId}`;
    refuse(`invalid sender: invalid chain id for signer: ${detail}`);
  }
  if (to === undefined && data.length > MAX_INITCODE_BYTES) {
    refuse(`max initcode size exceeded: code size ${data.length}, limit ${MAX_INITCODE_BYTES}`);
  }
  if (type === 4 && to === undefined) {
    refuse('EIP-7702 transaction cannot be used to create contract');
  }
  if (type === 4 && transaction.authorizationList.length === 0) {
    refuse('EIP-7702 transaction with empty auth list');
  }
  if (transaction.nonce === MAX_NONCE) refuse('nonce has max value');
  if (maxPriorityFeePerGas > maxFeePerGas) {
    refuse('max priority fee per gas higher than max fee per gas');
  }
  if (gasLimit * maxFeePerGas > MAX_UINT256) refuse('insufficient funds for gas * price + value');
  requireGas(gasLimit, intrinsicGas(transaction), 'intrinsic gas too low');
  requireGas(gasLimit, floorDataGas(data), 'insufficient gas for floor data gas cost');
}

export function recoverSender(transaction: Transaction): Address {
  const { type, v, r, s } = transaction;
  const parity = type === 0 ? legacyParity(v) : v;
  if (parity === undefined) refuse(INVALID_SIGNATURE);
  return recoverSigner(signingHash(transaction), parity, r, s) ?? refuse(INVALID_SIGNATURE);
}

export function recoverSigner(
  digest: Uint8Array,
  parity: bigint,
  r: bigint,
  s: bigint,
): Address | undefined {
  if (parity > 1n) return undefined;
  return recoverAddress(digest, Buffer.from(`${word(r)}${word(s)}0${parity}`, 'hex'));
}

function refuse(message: string): never {
  throw new TransactionError(message);
}

function requireGas(gas: bigint, needed: bigint, fault: string): void {
  if (gas < needed) refuse(`${fault}: gas ${gas}, minimum needed ${needed}`);
}

function typeOf(raw: Uint8Array): Transaction['type'] {
  const first = raw[0];
  if (first === undefined) refuse('typed transaction too short');
  if (first >= 0xc0) return 0;
  if (first === 1 || first === 2 || first === 4) return first;
  const detail = first === BLOB_TYPE ? ': this chain has no blob transactions' : '';
  refuse(`transaction type not supported${detail}`);
}

function readFields(fields: RlpReader, type: Transaction['type'], raw: Uint8Array): Transaction {
  const typedChainId = type === 0 ? undefined : fields.uint(32);
  const nonce = fields.uint(8);
  const maxPriorityFeePerGas = fields.uint(32);
  const maxFeePerGas = type < 2 ? maxPriorityFeePerGas : fields.uint(32);
  const gasLimit = fields.uint(8);
  const to = fields.optionalHex(20);
  const value = fields.uint(32);
  const data = fields.bytes();
  const accessList = type === 0 ? [] : fields.list((items) => items.struct(readAccess));
  const authorizationList = type < 4 ? [] : fields.list((items) => items.struct(readAuthorization));
  const v = fields.uint(32);
  return {
    hash: keccakHex(raw),
    raw,
    type,
    chainId: typedChainId ?? (v >= 35n ? (v - 35n) / 2n : undefined),
    nonce,
    maxPriorityFeePerGas,
    maxFeePerGas,
    gasLimit,
    to,
    value,
    data,
    accessList,
    authorizationList,
    v,
    r: fields.uint(32),
    s: fields.uint(32),
  };
}

function readAccess(fields: RlpReader): AccessListItem {
  return { address: fields.hex(20), storageKeys: fields.list((keys) => keys.hex(32)) };
}

function readAuthorization(fields: RlpReader): Authorization {
  return {
    chainId: fields.uint(32),
    address: fields.hex(20),
    nonce: fields.uint(8),
    yParity: fields.uint(1),
    r: fields.uint(32),
    s: fields.uint(32),
  };
}

function legacyParity(v: bigint): bigint | undefined {
  return v === 27n || v === 28n || v >= 35n ? (v + 1n) % 2n : undefined;
}

function word(value: bigint): string {
  return value.toString(16).padStart(64, '0');
}

/** The encoding is canonical, so the signed fields can be hashed where they lie in `raw`. */
function signingHash({ raw, type, chainId, v, r, s }: Transaction): Uint8Array {
  const typeBytes = type === 0 ? 0 : 1;
  const start = typeBytes + 1 + Math.max(0, (raw[typeBytes] ?? 0) - 0xf7);
  const fields = raw.subarray(start, -(encodedBytes(v) + encodedBytes(r) + encodedBytes(s)));
  const isEip155 = type === 0 && chainId !== undefined;
  const suffix = Uint8Array.from(isEip155 ? [...RLP.encode(chainId), 0x80, 0x80] : []);
  const header = listHeader(fields.length + suffix.length);
  return keccak256(Uint8Array.from(type === 0 ? header : [type, ...header]), fields, suffix);
}

function encodedBytes(value: bigint): number {
  return value < 0x80n ? 1 : 1 + Math.ceil(value.toString(16).length / 2);
}

function listHeader(payloadBytes: number): number[] {
  if (payloadBytes <= 55) return [0xc0 + payloadBytes];
  const digits: number[] = [];
  for (let rest = payloadBytes; rest > 0; rest >>= 8) digits.unshift(rest & 0xff);
  return [0xf7 + digits.length, ...digits];
}
