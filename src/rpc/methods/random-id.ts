import { randomBytes } from 'node:crypto';
import type { Hex } from '../../encoding/hex.js';

/** Unguessable, since an id is all that it takes to read or remove a filter. A valid quantity. */
export function randomId(): Hex {
  return `0x1${randomBytes(16).toString('hex').slice(1)}`;
}
