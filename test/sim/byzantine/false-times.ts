import { MAX_CLOCK_LEAD_MS } from '../../../src/consensus/model/limits.js';
import { forgeProposal, type Behaviour } from './behaviour.js';

/** Dates its blocks just inside the notaries' bound, just outside it, an hour ahead, or in 1970. */
export const falseTimes: Behaviour = (message, scene) => [
  forgeProposal(message, scene, ({ timestampMs }, random) => {
    const leads = [MAX_CLOCK_LEAD_MS - 100, MAX_CLOCK_LEAD_MS + 300, 3_600_000, -timestampMs];
    return { timestampMs: timestampMs + random.pick(leads) };
  }),
];
