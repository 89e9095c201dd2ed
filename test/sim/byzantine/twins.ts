import type { Behaviour } from './behaviour.js';

/** Two honest copies with one key, which contradict each other without meaning to. */
export const twins: Behaviour = (message) => [message];
