import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const missing: string[] = [];

/** A compiled module, or undefined on a platform that has no build of it. */
export function loadNative(name: string, path = name): unknown {
  try {
    return require(path);
  } catch {
    missing.push(name);
    return undefined;
  }
}

/** A line for the node's log if some signatures run on the portable code. */
export function slowCryptoWarning(): string | undefined {
  if (missing.length === 0) return undefined;
  return `no native build of ${missing.join(' or ')} loads here: signatures run in JavaScript, many times slower`;
}
