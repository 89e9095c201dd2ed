/**
 * What differs between protocol versions. An epoch's configuration picks a row, and code asks the
 * row what to do, never the version's number. A released row must not change.
 */
import { UserError } from '../../util/user-error.js';
import type { Epoch } from './epoch.js';

export type EvmFork = 'prague' | 'osaka';

export interface Rules {
  readonly version: number;
  readonly evm: EvmFork;
  /** What orders a block's transactions: their places in the delivery, or a draw from its seal. */
  readonly order: 'delivery' | 'seal';
  /** Who can be elected: the nodes that answered this epoch's roll call, or all active nodes. */
  readonly election: 'answered' | 'active';
  /** What starts a later version: the vote alone, or also a quorum of each committee running it. */
  readonly upgrade: 'vote' | 'quorum';
  /** How often the epoch ledger takes evidence against one node: once, or for each epoch's fault. */
  readonly evidence: 'once' | 'each epoch';
  /** The release of the system contracts, which contracts/released holds. */
  readonly systemContracts: number;
  /** Whether a block begins by calling back the contracts that requested randomness. */
  readonly callbacks: boolean;
  /** Whether each proposer has an allowance for the bytes that it orders and that never run. */
  readonly allowances: boolean;
}

export const RULES: readonly Rules[] = [
  {
    version: 1,
    evm: 'prague',
    order: 'delivery',
    election: 'answered',
    upgrade: 'vote',
    evidence: 'once',
    systemContracts: 1,
    callbacks: false,
    allowances: false,
  },
  {
    version: 2,
    evm: 'osaka',
    order: 'seal',
    election: 'active',
    upgrade: 'quorum',
    evidence: 'each epoch',
    systemContracts: 2,
    callbacks: true,
    allowances: true,
  },
];

/** The highest version that this release runs. New networks start with it. */
export const PROTOCOL_VERSION = RULES.length;

/** Throws if the epoch runs a version that this release lacks, which stops the node. */
export function rulesOf({ number, config }: Pick<Epoch, 'number' | 'config'>): Rules {
  const rules = RULES[config.protocolVersion - 1];
  if (rules) return rules;
  throw new UserError(
    `Epoch ${number} runs protocol version ${config.protocolVersion}, and this release knows ` +
      `only up to ${PROTOCOL_VERSION}. Upgrade dexon and start it again.`,
  );
}
