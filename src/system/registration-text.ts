/** A registration as text. It needs no native code, so that the explorer can read one too. */
import { blsSignatureCodec, identityCodec } from '../consensus/model/epoch-codecs.js';
import type { NodeIdentity } from '../consensus/model/epoch.js';
import * as c from '../encoding/codec.js';
import { fromHex, toHex, type Address } from '../encoding/hex.js';

export interface Binding {
  readonly chainId: number;
  readonly owner: Address;
}

export interface Registration extends Binding {
  readonly identity: NodeIdentity;
  readonly signature: Uint8Array;
  readonly blsSignature: Uint8Array;
}

const TEXT_PREFIX = 'dexon-node-1:';
const TEXT = new RegExp(`^${TEXT_PREFIX}((?:[0-9a-f]{2})+)$`);

const codec = c.struct<Registration>({
  chainId: c.uint,
  owner: c.address,
  identity: identityCodec,
  signature: c.fixedBytes(65),
  blsSignature: blsSignatureCodec,
});

/** One word, to paste into a command or a network definition. */
export function formatRegistration(registration: Registration): string {
  return TEXT_PREFIX + toHex(c.encode(codec, registration)).slice(2);
}

/** Undefined unless the text is whole. A mail's line breaks do no harm. It checks no proof. */
export function decodeRegistration(text: string): Registration | undefined {
  const digits = TEXT.exec(text.replace(/\s/g, '').toLowerCase())?.[1];
  if (digits === undefined) return undefined;
  try {
    return c.decode(codec, fromHex(`0x${digits}`));
  } catch (error) {
    if (error instanceof c.DecodeError) return undefined;
    throw error;
  }
}
