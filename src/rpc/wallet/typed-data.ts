/** EIP-712, in the form that `eth_signTypedData_v4` takes. */
import type { TypedDataField } from 'ethers/hash';
import { keccak256 } from '../../crypto/hash.js';
import { fromHex, type Hash } from '../../encoding/hex.js';
import { invalidParam } from '../protocol/errors.js';
import * as p from '../protocol/parser.js';

const DOMAIN_TYPE = 'EIP712Domain';
/** The library hashes on the main thread, in a time that grows with the square of the types. */
const MAX_TYPES = 64;
const MAX_FIELDS = 256;
const MAX_TYPED_DATA_BYTES = 128 * 1024;

type Types = ReadonlyMap<string, TypedDataField[]>;

const struct: p.Parser<Record<string, unknown>> = (value, name) => {
  if (p.isObject(value)) return value;
  throw p.mismatch(value, name, 'an object');
};

const field = p.object<TypedDataField>({ name: p.text, type: p.text });

const fields = p.object({
  types: p.table(p.text, p.list(field, MAX_FIELDS), MAX_TYPES),
  primaryType: p.text,
  domain: struct,
  message: p.withDefault(struct, {}),
});

export type TypedData = ReturnType<typeof fields>;

/** Wallets take it as JSON text, and nodes as an object. */
export const typedData: p.Parser<TypedData> = (value, name) => {
  const parsed = attempt(name, () => {
    const text = typeof value === 'string' ? value : JSON.stringify(value ?? null);
    if (text.length > MAX_TYPED_DATA_BYTES) throw new Error(`over ${MAX_TYPED_DATA_BYTES} bytes`);
    return JSON.parse(text) as unknown;
  });
  return fields(parsed, name);
};

export async function digestOf(data: TypedData, name: string): Promise<Uint8Array> {
  const { TypedDataEncoder } = await import('ethers/hash');
  const { types, primaryType, domain, message } = data;
  if (!types.has(primaryType)) throw invalidParam(`${name}.primaryType`, 'it is not among types');
  const hashAs = (type: string, value: Record<string, unknown>): string =>
    TypedDataEncoder.hashStruct(type, usedBy(type, types), value);
  const hashes = attempt(name, () => [
    types.has(DOMAIN_TYPE) ? hashAs(DOMAIN_TYPE, domain) : TypedDataEncoder.hashDomain(domain),
    ...(primaryType === DOMAIN_TYPE ? [] : [hashAs(primaryType, message)]),
  ]);
  return keccak256(Uint8Array.of(0x19, 0x01), ...hashes.map((hash) => fromHex(hash as Hash)));
}

/** The library refuses a type that nothing uses, and wallets do not. */
function usedBy(root: string, types: Types): Record<string, TypedDataField[]> {
  const names = new Set([root]);
  for (const name of names) {
    for (const { type } of types.get(name) ?? []) names.add(type.replace(/\[.*/s, ''));
  }
  return Object.fromEntries([...types].filter(([name]) => names.has(name)));
}

/** Whatever goes wrong in here is the data's fault. */
function attempt<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { shortMessage, message } = error as Error & { shortMessage?: string };
    throw invalidParam(name, (shortMessage ?? message).slice(0, 200));
  }
}
