/** The parts that a network's definition and its genesis file share. */
import { z } from 'zod';
import type { Config } from '../consensus/model/epoch.js';
import { MAX_CHAINS, MAX_COMMITTEE_SIZE, MIN_COMMITTEE_SIZE } from '../consensus/model/limits.js';
import { PROTOCOL_VERSION } from '../consensus/model/rules.js';
import type { Allocation, GenesisAccount } from '../execution/chain-spec.js';
import { amount, bytes, field, hash, hexMap, integer } from './fields.js';

/** The largest that MetaMask takes. */
const MAX_CHAIN_ID = 4_503_599_627_370_476;
const WEEK_MS = 7 * 24 * 3600 * 1000;

const NAME = /^[^\p{Cc}\p{Bidi_Control}]{1,64}$/u;

const positiveAmount = amount.refine((wei) => wei > 0n, 'must be above zero');

/** But for `minStake`, the limits are those that Governance.sol puts on each parameter alone. */
export const configSchema: z.ZodType<Config> = z
  .strictObject({
    protocolVersion: integer(1).refine(
      (version) => version <= PROTOCOL_VERSION,
      'is from a newer release; upgrade dexon',
    ),
    chains: integer(1, MAX_CHAINS),
    groups: integer(1, MAX_CHAINS),
    notarySetSize: integer(MIN_COMMITTEE_SIZE, MAX_COMMITTEE_SIZE),
    crsSetSize: integer(MIN_COMMITTEE_SIZE, MAX_COMMITTEE_SIZE),
    lambdaMs: integer(50, 10_000),
    epochMs: integer(1000, WEEK_MS),
    gasLimit: integer(5_000_000, 300_000_000),
    minStake: positiveAmount,
  })
  .refine(({ groups, chains }) => groups <= chains, {
    path: ['groups'],
    error: 'must be at most the number of chains',
  });

export const profileFields = {
  name: field('1 to 64 printable characters in quotes', (input) =>
    typeof input === 'string' && NAME.test(input.trim()) ? input.trim() : undefined,
  ),
  chainId: integer(1, MAX_CHAIN_ID),
  development: z.boolean().default(false),
  minBaseFee: positiveAmount,
  config: configSchema,
};

const accountSchema = z
  .strictObject({
    balance: amount.default(0n),
    nonce: integer(0).optional(),
    code: bytes().optional(),
    storage: hexMap(32, hash).optional(),
  })
  .transform(({ balance, nonce, code, storage }): GenesisAccount => {
    const slots = [...(storage ?? [])].map(([slot, word]) => [BigInt(slot), BigInt(word)] as const);
    return {
      balance,
      ...(nonce !== undefined && { nonce: BigInt(nonce) }),
      ...(code && { code }),
      ...(storage && { storage: new Map(slots) }),
    };
  });

export const accountsSchema: z.ZodType<Allocation> = hexMap(20, accountSchema);
