import { toFunctionSelector, type Abi } from 'viem';
import type { Hex } from '../../src/encoding/hex.js';
import { pushesOf } from './artifact.js';

const ABIS = import.meta.glob<Abi>(
  ['../../artifacts/contracts/examples/*/*.json', '!**/*.dbg.json'],
  { eager: true, import: 'abi' },
);

/** The contracts of contracts/examples, by name. */
export const EXAMPLES = Object.entries(ABIS).map(([path, abi]) => ({
  name: path.replace(/^.*\/|\.json$/g, ''),
  abi,
}));

/** Goes by the selectors that the code pushes, so it holds for any compiler's settings. */
export function exampleLike(code: Hex): (typeof EXAMPLES)[number] | undefined {
  const pushed = new Set(pushesOf(code.slice(2)).map(({ digits }) => digits.padStart(8, '0')));
  return EXAMPLES.find(({ abi }) => {
    const functions = abi.filter((item) => item.type === 'function');
    return (
      functions.length > 0 &&
      functions.every((each) => pushed.has(toFunctionSelector(each).slice(2)))
    );
  });
}
