/**
 * The BLS12-381 arithmetic that blst's binding lacks, from mcl in WebAssembly. Its settings are
 * global to a thread, so all users import it from here and none calls `init` again.
 */
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import mcl from 'mcl-wasm';

await mcl.init(mcl.BLS12_381);
mcl.setETHserialization(true);
mcl.setMapToMode(mcl.IRTF);
// Subgroups are checked once, where bytes enter, by blst, which is ten times faster at it.
mcl.verifyOrderG1(false);
mcl.verifyOrderG2(false);

export { mcl };
export type Mcl = typeof mcl;

/** A copy of the library that shares nothing with the one above, since each holds one curve. */
export function separateMcl(): Mcl {
  const require = createRequire(import.meta.url);
  const folder = dirname(require.resolve('mcl-wasm'));
  const cached = Object.entries(require.cache).filter(([path]) => path.startsWith(folder));
  for (const [path] of cached) Reflect.deleteProperty(require.cache, path);
  try {
    return require('mcl-wasm') as Mcl;
  } finally {
    Object.assign(require.cache, Object.fromEntries(cached));
  }
}

/** Throws on bytes that are no point of the curve. */
export function toG1(bytes: Uint8Array): mcl.G1 {
  const point = new mcl.G1();
  point.deserialize(bytes);
  return point;
}

/** Throws on bytes that are no point of the curve. */
export function toG2(bytes: Uint8Array): mcl.G2 {
  const point = new mcl.G2();
  point.deserialize(bytes);
  return point;
}

export function toScalar(bigEndian: Uint8Array): mcl.Fr {
  const scalar = new mcl.Fr();
  scalar.setBigEndianMod(bigEndian);
  return scalar;
}

/** Where a member's share lies on the polynomial. Zero is the group secret's place. */
export function placeOf(member: number): mcl.Fr {
  const place = new mcl.Fr();
  place.setInt(member + 1);
  return place;
}
