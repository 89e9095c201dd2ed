/** The parts that a network's definition and its genesis file share. */
import { z } from 'zod';
import type { Config } from '../consensus/model/epoch.js';
import { MAX_CHAINS, MAX_COMMITTEE_SIZE, MIN_COMMITTEE_SIZE } from '../consensus/model/limits.js';
import { PROTOCOL_VERSION } from '../consensus/model/rules.js';
import type { Allocation, GenesisAccount } from '../execution/chain-spec.js';
import { amount, bytes, checksumFault, field, hash, hexMap, integer } from './fields.js';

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

/** go-ethereum lets a slot or its value leave out leading zeros. */
function padWords(storage: unknown, context: z.RefinementCtx): unknown {
  if (typeof storage !== 'object' || storage === null || Array.isArray(storage)) return storage;
  const pad = (word: unknown): unknown =>
    typeof word === 'string' && /^0x[\da-f]{1,63}$/i.test(word)
      ? `0x${word.slice(2).padStart(64, '0')}`
      : word;
  const entries = Object.entries(storage).map(
    ([slot, word]) => [String(pad(slot)), pad(word)] as const,
  );
  const padded = Object.fromEntries(entries);
  if (Object.keys(padded).length < entries.length) context.addIssue('gives a slot twice; keep one');
  return padded;
}

const accountSchema = z
  .strictObject({
    balance: amount.default(0n),
    nonce: integer(0).optional(),
    code: bytes().optional(),
    storage: z.preprocess(padWords, hexMap(32, hash)).optional(),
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

/** Of a genesis file, which has fixed its addresses whatever their case says. */
export const accountsSchema: z.ZodType<Allocation> = hexMap(20, accountSchema);
/** Of a network that is yet to be made, where a mistyped address would lose its coins for good. */
export const typedAccountsSchema: z.ZodType<Allocation> = hexMap(20, accountSchema, checksumFault);
