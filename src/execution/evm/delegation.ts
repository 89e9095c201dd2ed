/** EIP-7702: an account's code can be a pointer to another account's. */
import { fromHex, toHex, type Address } from '../../encoding/hex.js';

/** No deployed code starts with this byte (EIP-3541). */
export const RESERVED_BYTE = 0xef;
const PREFIX = '0xef0100';
const DELEGATION_BYTES = 23;

export function delegateOf(code: Uint8Array): Address | undefined {
  if (code.length !== DELEGATION_BYTES) return undefined;
  const hex = toHex(code);
  return hex.startsWith(PREFIX) ? `0x${hex.slice(PREFIX.length)}` : undefined;
}

export function delegationTo(delegate: Address): Uint8Array {
  return fromHex(`${PREFIX}${delegate.slice(2)}`);
}
