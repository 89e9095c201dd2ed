/** A network as its founders write it down. With the keys from their ceremony, it makes a genesis. */
import assert from 'node:assert/strict';
import { z } from 'zod';
import type { GenesisPlan } from '../consensus/epoch/genesis-epoch.js';
import type { Config } from '../consensus/model/epoch.js';
import { MAX_NODES, MIN_COMMITTEE_SIZE } from '../consensus/model/limits.js';
import { toHex, type Address } from '../encoding/hex.js';
import type { Allocation } from '../execution/chain-spec.js';
import { formatAmount } from '../system/amounts.js';
import { parseRegistration, type Registration } from '../system/registration.js';
import { parseAlloc } from './alloc.js';
import { amount, field, integer, time } from './fields.js';
import type { NetworkProfile } from './genesis.js';
import { fieldError, readJson, type FieldPath, type JsonFile } from './read-json.js';
import { RESERVED_ADDRESSES } from './reserved.js';
import { profileFields, typedAccountsSchema } from './schemas.js';

/** What no vote can change. */
export interface Terms {
  readonly maxNodes: number;
  readonly lockupEpochs: number;
  readonly issuancePerSecond: bigint;
  readonly votingSeconds: number;
}

export interface Validator {
  readonly registration: Registration;
  /** Minted into the staking contract, beside what `accounts` gives the owner. */
  readonly stake: bigint;
}

export interface NetworkDefinition extends NetworkProfile {
  readonly config: Config;
  readonly terms: Terms;
  readonly validators: readonly Validator[];
  /** Those of the definition itself, and those of its alloc file. */
  readonly accounts: Allocation;
  /** The former. */
  readonly listed: readonly Address[];
}

/** As in Governance.sol. */
const TALLY_GAS_PER_NODE = 5000;

export const termsSchema: z.ZodType<Terms> = z.strictObject({
  maxNodes: integer(MIN_COMMITTEE_SIZE, MAX_NODES),
  // A node that unstakes may be elected for the next epoch already, and evidence takes time.
  lockupEpochs: integer(2, 1_000_000),
  issuancePerSecond: amount,
  votingSeconds: integer(60, 365 * 24 * 3600),
});

const registration = field('the whole text that `dexon init --owner` printed', (input) =>
  typeof input === 'string' ? parseRegistration(input) : undefined,
);

const definitionSchema = z.strictObject({
  ...profileFields,
  time,
  terms: termsSchema,
  validators: z.array(z.strictObject({ registration, stake: amount })),
  accounts: typedAccountsSchema,
  alloc: z.string().min(1, 'must be the path of a file').optional(),
});

/** `open` reads the file that the definition names in `alloc`. */
export function parseDefinition(
  text: string,
  fileName: string,
  open?: (path: string) => JsonFile,
): NetworkDefinition {
  const file = { text, fileName };
  const { time: timeMs, alloc, ...rest } = readJson(definitionSchema, text, fileName);
  const definition = { ...rest, timeMs, listed: [...rest.accounts.keys()] };
  for (const [path, problem] of faultsOf(definition)) throw fieldError(file, path, problem);
  if (alloc === undefined) return definition;

  assert(open, 'a definition with an alloc is read from a folder');
  const imported = parseAlloc(open(alloc));
  const twice = definition.listed.find((address) => imported.has(address));
  if (twice) throw fieldError(file, ['accounts', twice], 'is in the alloc too; keep one');
  return { ...definition, accounts: new Map([...imported, ...definition.accounts]) };
}

function* faultsOf(definition: NetworkDefinition): Generator<[FieldPath, string]> {
  const { chainId, config, validators, terms } = definition;
  const fewest = definition.development ? 1 : MIN_COMMITTEE_SIZE;
  if (validators.length < fewest || validators.length > terms.maxNodes) {
    yield [['validators'], `must list ${fewest} to ${terms.maxNodes} nodes`];
  }
  // Nothing unforeseeable exists yet to elect by, so whoever wrote the file could pick the winners.
  const seats = Math.min(config.notarySetSize, config.crsSetSize);
  if (!definition.development && validators.length > seats) {
    yield [
      ['validators'],
      `must all fit on a committee of ${seats}; the rest can stake after launch`,
    ];
  }
  const tallyGas = TALLY_GAS_PER_NODE * terms.maxNodes;
  if (config.gasLimit < tallyGas) {
    yield [['config', 'gasLimit'], `must be at least ${tallyGas}, to count the votes of maxNodes`];
  }
  const keys = new Set<string>();
  for (const [index, { registration, stake }] of validators.entries()) {
    const path = ['validators', index, 'registration'];
    const { address, blsPublicKey } = registration.identity;
    if (registration.chainId !== chainId) {
      yield [path, `was made for chain ${registration.chainId}, not ${chainId}`];
    }
    if (BigInt(registration.owner) === 0n || registration.owner === address) {
      yield [path, 'needs an owner other than the zero address and the node itself'];
    }
    if (keys.has(address) || keys.has(toHex(blsPublicKey))) yield [path, 'repeats an earlier key'];
    keys.add(address).add(toHex(blsPublicKey));
    if (stake < config.minStake) {
      const problem = `is ${formatAmount(stake)}, under the minimum of ${formatAmount(config.minStake)}`;
      yield [['validators', index, 'stake'], problem];
    }
  }
  for (const address of RESERVED_ADDRESSES) {
    if (definition.accounts.has(address))
      yield [['accounts', address], 'is reserved; leave it out'];
  }
}

/** What the key ceremony starts from. */
export function planOf({ chainId, timeMs, config, validators }: NetworkDefinition): GenesisPlan {
  const nodes = validators.map(({ registration }) => registration.identity);
  return { network: `${chainId} ${timeMs}`, nodes, config };
}
