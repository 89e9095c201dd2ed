import { Random } from '../random.js';
import type { World } from '../world.js';
import { attack, sampledAttack } from './attack.js';
import { contracts } from './contracts.js';
import { faults } from './faults.js';
import { upgrade } from './upgrade.js';
import { version3 } from './version-3.js';

/** Each kind of run, with how many of every hundred consecutive seeds it gets. */
export const KINDS = {
  faults: { seeds: 68, run: faults },
  adversary: { seeds: 18, run: attack },
  sampled: { seeds: 2, run: sampledAttack },
  upgrade: { seeds: 7, run: upgrade },
  'version-3': { seeds: 3, run: version3 },
  contracts: { seeds: 2, run: contracts },
};

export type Kind = keyof typeof KINDS;

const CYCLE = Object.entries(KINDS).flatMap(([kind, { seeds }]) => Array(seeds).fill(kind));
/** Prime to the cycle's length, so that a short range of seeds has a mix of kinds too. */
const STRIDE = 37;

export function kindOf(seed: number): Kind {
  return CYCLE[(seed * STRIDE) % CYCLE.length];
}

/** Throws if a check fails. */
export function runScenario(seed: number, kind = kindOf(seed)): Promise<World> {
  return KINDS[kind].run(new Random(`scenario ${seed}`));
}
