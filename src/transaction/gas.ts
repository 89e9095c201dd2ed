/** The gas that a transaction owes before it runs, under Prague's rules. */
import type { Transaction } from './transaction.js';

const TRANSACTION_GAS = 21_000;
const CREATION_GAS = 32_000;
const INITCODE_WORD_GAS = 2;
const ACCESS_ADDRESS_GAS = 2400;
const ACCESS_KEY_GAS = 1900;
const AUTHORIZATION_GAS = 25_000;
const TOKEN_GAS = 4;
const TOKEN_FLOOR_GAS = 10;

type Priced = Pick<Transaction, 'to' | 'data' | 'accessList' | 'authorizationList'>;

/** EIP-7623 counts a zero byte as one token, and any other as four. */
function tokensOf(data: Uint8Array): number {
  let tokens = 0;
  for (const byte of data) tokens += byte === 0 ? 1 : 4;
  return tokens;
}

export function intrinsicGas({ to, data, accessList, authorizationList }: Priced): bigint {
  let gas = TRANSACTION_GAS + TOKEN_GAS * tokensOf(data);
  if (to === undefined) gas += CREATION_GAS + INITCODE_WORD_GAS * Math.ceil(data.length / 32);
  for (const item of accessList) {
    gas += ACCESS_ADDRESS_GAS + ACCESS_KEY_GAS * item.storageKeys.length;
  }
  return BigInt(gas + AUTHORIZATION_GAS * authorizationList.length);
}

/** The least that a transaction with this data is charged, however little it does (EIP-7623). */
export function floorDataGas(data: Uint8Array): bigint {
  return BigInt(TRANSACTION_GAS + TOKEN_FLOOR_GAS * tokensOf(data));
}
