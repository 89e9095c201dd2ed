import { translateNothing, type TranslationPolicy } from '../../src/execution/evm/program.js';
import { Random } from '../sim/random.js';

/** Which code a node has translated depends on its history, so every test runs in all these ways. */
export function policies(seed: number): [string, TranslationPolicy][] {
  const random = new Random(seed);
  return [
    ['interpreted', translateNothing],
    ['translated', () => true],
    ['switching', () => random.chance(0.5)],
  ];
}
