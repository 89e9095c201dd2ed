import { NobleBN254 } from '@ethereumjs/evm';
import { bn254 } from '@noble/curves/bn254.js';
import { concatBytes, numberToBytesBE } from '@noble/curves/utils.js';
import { uintOf } from '../../encoding/rlp-writer.js';

/** The stock class multiplies in constant time, which public inputs do not need. It is the twin. */
export class Bn254 extends NobleBN254 {
  override mul(input: Uint8Array): Uint8Array {
    // Adding the point at infinity has the stock class check the point.
    const checked = this.add(concatBytes(input.subarray(0, 64), new Uint8Array(64)));
    const [x, y] = [uintOf(checked.subarray(0, 32)), uintOf(checked.subarray(32))];
    const scalar = bn254.fields.Fr.create(uintOf(input.subarray(64, 96)));
    const product = bn254.G1.Point.fromAffine({ x, y }).multiplyUnsafe(scalar).toAffine();
    return concatBytes(numberToBytesBE(product.x, 32), numberToBytesBE(product.y, 32));
  }
}
