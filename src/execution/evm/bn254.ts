/** BN254 multiplication and pairing through mcl. The library's portable class is the twin. */
import assert from 'node:assert/strict';
import { EVMError, NobleBN254 } from '@ethereumjs/evm';
import { bn254 } from '@noble/curves/bn254.js';
import { concatBytes, numberToBytesBE } from '@noble/curves/utils.js';
import type { G1, G2, GT } from 'mcl-wasm';
import { separateMcl, type Mcl } from '../../crypto/mcl.js';
import { uintOf } from '../../encoding/rlp-writer.js';

const WORD_BYTES = 32;
const G1_BYTES = 2 * WORD_BYTES;
const PAIR_BYTES = 6 * WORD_BYTES;
const FIELD_ORDER = bn254.fields.Fp.ORDER;

let loaded: Mcl | undefined;

export const isBn254Loaded = (): boolean => loaded !== undefined;

export async function loadBn254(): Promise<void> {
  const mcl = separateMcl();
  await mcl.init(mcl.BN_SNARK1);
  // Every point of the first curve is in its subgroup, which is not so for the second.
  mcl.verifyOrderG1(false);
  mcl.verifyOrderG2(true);
  loaded = mcl;
}

/** Whatever these throw fails the call, as the same input does in the stock class. */
export class Bn254 extends NobleBN254 {
  override mul(input: Uint8Array): Uint8Array {
    assert(loaded);
    const scalar = new loaded.Fr();
    scalar.setBigEndianMod(input.subarray(G1_BYTES, G1_BYTES + WORD_BYTES));
    const product = loaded.mul(readG1(loaded, input), scalar);
    if (product.isZero()) return new Uint8Array(G1_BYTES);
    product.normalize();
    const coordinates = [product.getX(), product.getY()];
    return concatBytes(...coordinates.map((each) => word(BigInt(`0x${each.getStr(16)}`))));
  }

  override pairing(input: Uint8Array): Uint8Array {
    assert(loaded);
    let product: GT | undefined;
    for (let start = 0; start < input.length; start += PAIR_BYTES) {
      const p = readG1(loaded, input.subarray(start));
      const q = readG2(loaded, input.subarray(start + G1_BYTES));
      if (p.isZero() || q.isZero()) continue;
      const factor = loaded.millerLoop(p, q);
      product = product ? loaded.mul(product, factor) : factor;
    }
    return word(!product || loaded.finalExp(product).isOne() ? 1n : 0n);
  }
}

function readG1(mcl: Mcl, input: Uint8Array): G1 {
  const coordinates = wordsAt(input, [0, 1]);
  if (!areInField(coordinates)) throw new EVMError(EVMError.errorMessages.REVERT);
  return setCoordinates(new mcl.G1(), coordinates);
}

/** EIP-197 puts the imaginary part of each coordinate first, and mcl the real part. */
function readG2(mcl: Mcl, input: Uint8Array): G2 {
  const coordinates = wordsAt(input, [1, 0, 3, 2]);
  if (!areInField(coordinates)) throw new EVMError(EVMError.errorMessages.BN254_FP_NOT_IN_FIELD);
  return setCoordinates(new mcl.G2(), coordinates);
}

/** Zeros are the point at infinity. mcl throws on a point outside the curve or its subgroup. */
function setCoordinates<Point extends G1 | G2>(point: Point, coordinates: bigint[]): Point {
  if (coordinates.every((each) => each === 0n)) return point;
  point.setStr(['1', ...coordinates.map((each) => each.toString(16))].join(' '), 16);
  return point;
}

function areInField(coordinates: bigint[]): boolean {
  return coordinates.every((each) => each < FIELD_ORDER);
}

function wordsAt(input: Uint8Array, places: number[]): bigint[] {
  return places.map((place) =>
    uintOf(input.subarray(place * WORD_BYTES, (place + 1) * WORD_BYTES)),
  );
}

function word(value: bigint): Uint8Array {
  return numberToBytesBE(value, WORD_BYTES);
}
