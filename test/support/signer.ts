import { RLP } from '@ethereumjs/rlp';
import { addressOf, publicKeyOf, sign } from '../../src/crypto/ecdsa.js';
import { keccak256, keccakHex } from '../../src/crypto/hash.js';
import { toHex } from '../../src/encoding/hex.js';

export const GWEI = 10n ** 9n;
export const ETHER = 10n ** 18n;

/** Signs EIP-1559 transactions on the native path, so that thousands take well under a second. */
export class Signer {
  readonly address;

  constructor(
    readonly secretKey: Uint8Array,
    readonly chainId: number,
  ) {
    this.address = addressOf(publicKeyOf(secretKey));
  }

  static named(name: string, chainId: number) {
    return new this(keccak256(Buffer.from(name)), chainId);
  }

  /** With `to: '0x'`, it creates a contract. */
  sign({ nonce, to = this.address, value = 0n, data = '0x', gas = 21_000, ...fees }) {
    const { tip = GWEI, feeCap = 100n * GWEI } = fees;
    const fields = [this.chainId, nonce, tip, feeCap, gas, to, value, data, []];
    const typed = (items) => Uint8Array.from(Buffer.concat([Buffer.of(2), RLP.encode(items)]));
    const signature = sign(keccak256(typed(fields)), this.secretKey);
    const [r, s] = [0, 32].map((start) => BigInt(toHex(signature.subarray(start, start + 32))));
    const raw = typed([...fields, signature[64], r, s]);
    return { raw, hex: toHex(raw), hash: keccakHex(raw) };
  }
}
