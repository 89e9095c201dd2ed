/** RLP from items that are already encoded, which the general encoder would have to take apart. */
import { toHex, type Hex } from './hex.js';
import { LIST, SHORT_BYTES, STRING } from './rlp-reader.js';

function prefixed(base: number, parts: readonly Uint8Array[]): Uint8Array {
  let length = 0;
  for (const part of parts) length += part.length;
  const lengthBytes = length <= SHORT_BYTES ? 0 : (39 - Math.clz32(length)) >> 3;
  const encoded = Buffer.allocUnsafe(1 + lengthBytes + length);
  encoded[0] = base + (lengthBytes === 0 ? length : SHORT_BYTES + lengthBytes);
  if (lengthBytes > 0) encoded.writeUIntBE(length, 1, lengthBytes);
  let offset = 1 + lengthBytes;
  for (const part of parts) {
    encoded.set(part, offset);
    offset += part.length;
  }
  return encoded;
}

export function rlpList(items: readonly Uint8Array[]): Uint8Array {
  return prefixed(LIST, items);
}

export function rlpBytes(bytes: Uint8Array): Uint8Array {
  return bytes.length === 1 && (bytes[0] ?? 0) < STRING ? bytes : prefixed(STRING, [bytes]);
}

export function rlpHex(hex: Hex): Uint8Array {
  return rlpBytes(Buffer.from(hex.slice(2), 'hex'));
}

export function rlpUint(value: bigint | number): Uint8Array {
  return rlpBytes(uintBytes(value));
}

/** Big-endian, without leading zeros. */
export function uintBytes(value: bigint | number): Uint8Array {
  const digits = value > 0 ? value.toString(16) : '';
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, 'hex');
}

export function uintOf(bytes: Uint8Array): bigint {
  return bytes.length === 0 ? 0n : BigInt(toHex(bytes));
}
