/**
 * A module hook for long simulator runs, which puts the files of this folder in front of their
 * namesakes in src/crypto. One process holds every key there, so it need not check a signature that
 * it made itself. All bytes stay the same, which replay.test.ts checks.
 */
const HERE = new URL('.', import.meta.url).href;

export async function resolve(specifier, context, next) {
  const resolved = await next(specifier, context);
  const [, name] =
    /\/src\/crypto\/(bls|ecdsa|feldman|share-encryption|threshold)\.ts$/.exec(resolved.url) ?? [];
  if (!name || context.parentURL === `${HERE}${name}.ts`) return resolved;
  return { ...resolved, url: `${HERE}${name}.ts` };
}
