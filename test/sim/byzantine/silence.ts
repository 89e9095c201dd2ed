import type { Behaviour } from './behaviour.js';

/** Stays connected, and says nothing. */
export const silence: Behaviour = () => [];
