import { PROTOCOL_VERSION } from '../consensus/model/rules.js';

/** What is fixed when a devnet is created. */
export interface Shape {
  readonly validators: number;
  readonly chains: number;
  readonly groups: number;
  readonly epochSeconds: number;
  /** The version that it starts with. Its owners can vote for a later one. */
  readonly protocolVersion: number;
}

export const DEFAULT_SHAPE: Shape = {
  validators: 4,
  chains: 4,
  groups: 1,
  epochSeconds: 60,
  protocolVersion: PROTOCOL_VERSION,
};

/** Each is a process of a few hundred megabytes. */
export const MAX_VALIDATORS = 64;
