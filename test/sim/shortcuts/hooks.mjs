/**
 * A module hook for long simulator runs, which puts the files of this folder in front of their
 * namesakes in src/. One process holds every key there, so it need not check a signature that it
 * made itself, or decode a message once for each receiver. All bytes stay the same, which
 * faults.test.ts checks.
 */
const HERE = new URL('.', import.meta.url).href;
const SHADOWED =
  /\/src\/(?:crypto|consensus\/model)\/(bls|ecdsa|feldman|messages|share-encryption|threshold)\.ts$/;

export async function resolve(specifier, context, next) {
  const resolved = await next(specifier, context);
  const [, name] = SHADOWED.exec(resolved.url) ?? [];
  if (!name || context.parentURL === `${HERE}${name}.ts`) return resolved;
  return { ...resolved, url: `${HERE}${name}.ts` };
}
