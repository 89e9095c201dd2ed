/** What people type or paste, with the spaces and capitals that come along. */
import { isAddress } from 'viem';
import type { Address, Hash } from '../../src/encoding/hex.js';
import { parseAmount } from '../../src/system/amounts.js';
import { UserError } from '../../src/util/user-error.js';

function hexOf(text: string, digits: number): Hash | undefined {
  const bare = text.trim().toLowerCase().replace(/^0x/, '');
  return bare.length === digits && /^[0-9a-f]+$/.test(bare) ? `0x${bare}` : undefined;
}

export function hashOf(text: string): Hash | undefined {
  return hexOf(text, 64);
}

export function addressOf(text: string): Address | undefined {
  return hexOf(text, 40);
}

export function blockNumberOf(text: string): number | undefined {
  const bare = text.trim().replace(/^#/, '');
  const isNumber = /^(\d{1,15}|\d{1,3}(,\d{3}){1,4}|0x[0-9a-f]{1,12})$/i.test(bare);
  return isNumber ? Number(bare.replaceAll(',', '')) : undefined;
}

/** Money goes there, so mixed case must be a right checksum (EIP-55). */
export function requireRecipient(text: string): Address {
  const address = addressOf(text);
  if (!address) throw new UserError('An address is 0x and 40 hexadecimal digits.');
  const digits = text.trim().slice(-40);
  if (digits === digits.toUpperCase() || isAddress(`0x${digits}`)) return address;
  throw new UserError('That address fails its checksum: a character is mistyped.');
}

export function requireAmount(text: string): bigint {
  const wei = parseAmount(text, 'dxn');
  if (wei !== undefined && wei > 0n) return wei;
  throw new UserError('Give an amount above zero, such as 1000 or 0.5, with no commas.');
}
