import type { Address, Hash } from '../../encoding/hex.js';
import { invalidParam } from '../protocol/errors.js';
import * as p from '../protocol/parser.js';

/** More than fit in a request. */
const MAX_ENTRIES = 100_000;

export interface AccountOverride {
  readonly balance: bigint | undefined;
  readonly nonce: bigint | undefined;
  readonly code: Uint8Array | undefined;
  /** Replaces all of the account's storage. */
  readonly state: ReadonlyMap<Hash, Hash> | undefined;
  readonly stateDiff: ReadonlyMap<Hash, Hash> | undefined;
  readonly movePrecompileToAddress: Address | undefined;
}

export type StateOverrides = ReadonlyMap<Address, AccountOverride>;

export interface BlockOverrides {
  readonly number: number | undefined;
  readonly time: number | undefined;
  readonly gasLimit: number | undefined;
  readonly feeRecipient: Address | undefined;
  readonly prevRandao: Hash | undefined;
  readonly baseFeePerGas: bigint | undefined;
  readonly blobBaseFee: bigint | undefined;
}

export interface Overrides {
  readonly stateOverrides: StateOverrides | undefined;
  readonly blockOverrides: BlockOverrides | undefined;
}

const slots = p.optional(p.table(p.word, p.word, MAX_ENTRIES));

const account = p.map(
  p.object<AccountOverride>({
    balance: p.optional(p.uint256),
    nonce: p.optional(p.uint64),
    code: p.optional(p.bytes),
    state: slots,
    stateDiff: slots,
    movePrecompileToAddress: p.optional(p.address),
  }),
  (parsed, name) => {
    if (parsed.state && parsed.stateDiff) throw invalidParam(name, 'has both state and stateDiff');
    return parsed;
  },
);

const blockFields = p.object({
  number: p.optional(p.uint53),
  time: p.optional(p.uint53),
  gasLimit: p.optional(p.uint53),
  feeRecipient: p.optional(p.address),
  prevRandao: p.optional(p.word),
  baseFeePerGas: p.optional(p.uint256),
  blobBaseFee: p.optional(p.uint256),
  // Older names, which alloy and anvil still use.
  blockNumber: p.optional(p.uint53),
  timestamp: p.optional(p.uint53),
  coinbase: p.optional(p.address),
  random: p.optional(p.word),
  baseFee: p.optional(p.uint256),
  difficulty: p.unsupported('code reads prevRandao in its place'),
  withdrawals: p.unsupported('this chain has no withdrawals; override a balance instead'),
  beaconRoot: p.unsupported('this chain has no beacon chain'),
  blockHash: p.unsupported('the hashes of earlier blocks cannot be overridden'),
});

const block = p.map(blockFields, (given): BlockOverrides => ({
  number: given.number ?? given.blockNumber,
  time: given.time ?? given.timestamp,
  gasLimit: given.gasLimit,
  feeRecipient: given.feeRecipient ?? given.coinbase,
  prevRandao: given.prevRandao ?? given.random,
  baseFeePerGas: given.baseFeePerGas ?? given.baseFee,
  blobBaseFee: given.blobBaseFee,
}));

export const overrideFields = {
  stateOverrides: p.optional<StateOverrides>(p.table(p.address, account, MAX_ENTRIES)),
  blockOverrides: p.optional(block),
};
