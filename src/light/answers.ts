/** Reading JSON from a node that may send anything. */
import { fromHex, type Hex } from '../encoding/hex.js';
import { check } from './errors.js';

/** Makes one JSON-RPC call and gives its result, as ethers' `provider.send` does. */
export type RpcRequest = (method: string, params: unknown[]) => Promise<unknown>;

export function quantityOf(value: number | bigint): Hex {
  return `0x${value.toString(16)}`;
}

export function fieldOf(answer: unknown, name: string | number): unknown {
  if (typeof answer !== 'object' || answer === null) return undefined;
  return (answer as Record<string, unknown>)[name];
}

export function readBytes(answer: unknown, name: string | number): Uint8Array {
  const value = fieldOf(answer, name);
  const isHex = typeof value === 'string' && /^0x[0-9a-f]*$/i.test(value) && value.length % 2 === 0;
  check(isHex, `the node's answer has no valid bytes as ${name}`);
  return fromHex(value as Hex);
}

export function readQuantity(answer: unknown, name: string): bigint {
  const value = fieldOf(answer, name);
  const isHex = typeof value === 'string' && /^0x[0-9a-f]{1,64}$/i.test(value);
  check(isHex, `the node's answer has no valid number as ${name}`);
  return BigInt(value);
}

export function readBytesList(answer: unknown, name: string): Uint8Array[] {
  const list = fieldOf(answer, name);
  check(Array.isArray(list), `the node's answer has no list as ${name}`);
  return list.map((item: unknown) => readBytes({ [name]: item }, name));
}
