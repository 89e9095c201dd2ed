import { z } from 'zod';
import type { Committee, Epoch, NodeIdentity } from '../consensus/model/epoch.js';
import { MIN_COMMITTEE_SIZE } from '../consensus/model/limits.js';
import { rulesOf } from '../consensus/model/rules.js';
import { isBlsPublicKey } from '../crypto/bls.js';
import { addressOf } from '../crypto/ecdsa.js';
import { toHex, wordOf } from '../encoding/hex.js';
import type { GenesisAccount } from '../execution/chain-spec.js';
import {
  GOVERNANCE_ADDRESS,
  GENESIS_CONTRACTS,
  STAKING_SYSTEM_ADDRESS,
} from '../system/addresses.js';
import { formatAmount } from '../system/amounts.js';
import { PARAMETERS } from '../system/parameters.js';
import { address, bytes, hash, integer, time } from './fields.js';
import type { Genesis } from './genesis.js';
import { checkJson, fieldError, parseFormat, type FieldPath } from './read-json.js';
import { accountsSchema, profileFields } from './schemas.js';

const FORMAT = 1;

const blsPublicKey = bytes(48).refine(isBlsPublicKey, 'is not a BLS public key');

const nodeSchema = z
  .strictObject({ address, publicKey: bytes(33), blsPublicKey })
  .refine((node) => addressOf(node.publicKey) === node.address, {
    path: ['publicKey'],
    error: "is not the key of this node's address",
  });

const fileSchema = z.strictObject({
  format: integer(FORMAT),
  ...profileFields,
  time,
  nodes: z.array(nodeSchema),
  crs: hash,
  committees: z.array(
    z.strictObject({
      members: z.array(address),
      publicKey: blsPublicKey,
      verificationKeys: z.array(blsPublicKey),
      transcript: bytes(),
    }),
  ),
  crsSet: integer(0),
  notarySets: z.array(integer(0)),
  accounts: accountsSchema,
});

type GenesisFile = z.output<typeof fileSchema>;

export function parseGenesis(text: string, fileName: string): Genesis {
  const source = { text, fileName };
  const file = checkJson(fileSchema, parseFormat(source, FORMAT), source);
  for (const [path, problem] of faultsOf(file)) throw fieldError(source, path, problem);
  const { name, chainId, development, minBaseFee, accounts } = file;
  const epoch = epochOf(file);
  return { name, chainId, development, timeMs: file.time, minBaseFee, epoch, accounts };
}

function* faultsOf(file: GenesisFile): Generator<[FieldPath, string]> {
  const { accounts, committees, config, crsSet, notarySets } = file;
  const isSplit = rulesOf({ number: 0, config }).systemContracts > 1;
  for (const contract of [...GENESIS_CONTRACTS, ...(isSplit ? [STAKING_SYSTEM_ADDRESS] : [])]) {
    if (!accounts.get(contract)?.code?.length) yield [['accounts', contract, 'code'], 'is missing'];
  }
  // An edit here alone would hold for epoch 0, and then silently give way to the contract's value.
  for (const [slot, name] of PARAMETERS.entries()) {
    if (accounts.get(GOVERNANCE_ADDRESS)?.storage?.get(BigInt(slot)) !== BigInt(config[name])) {
      const advice = 'undo the edit, and make a new genesis or change it by vote';
      yield [['config', name], `differs from the governance contract's; ${advice}`];
    }
  }

  const nodes = new Set(file.nodes.map((node) => node.address));
  if (nodes.size < file.nodes.length) yield [['nodes'], 'lists a node twice'];
  const fewest = file.development ? 1 : MIN_COMMITTEE_SIZE;
  for (const [index, { members, verificationKeys }] of committees.entries()) {
    const known = new Set(members.filter((member) => nodes.has(member)));
    if (known.size < Math.max(fewest, members.length)) {
      yield [['committees', index, 'members'], `must be ${fewest} or more of nodes, each once`];
    }
    if (verificationKeys.length !== members.length) {
      yield [['committees', index, 'verificationKeys'], 'must have one key for each member'];
    }
  }
  if (crsSet >= committees.length) yield [['crsSet'], 'must be an index into committees'];
  if (notarySets.length !== config.chains || notarySets.some((set) => set >= committees.length)) {
    yield [['notarySets'], 'must have an index into committees for each chain'];
  }
}

function epochOf({ crs, config, nodes, committees, crsSet, notarySets }: GenesisFile): Epoch {
  const byAddress = new Map<string, NodeIdentity>(nodes.map((node) => [node.address, node]));
  const seated = committees.map((committee): Committee => ({
    ...committee,
    members: committee.members.flatMap((member) => byAddress.get(member) ?? []),
  }));
  return { number: 0, crs, config, nodes, committees: seated, crsSet, notarySets };
}

export function formatGenesis(genesis: Genesis): string {
  const { name, chainId, development, epoch } = genesis;
  const file = {
    format: FORMAT,
    name,
    chainId,
    development,
    time: new Date(genesis.timeMs).toISOString(),
    minBaseFee: `${String(genesis.minBaseFee)} wei`,
    config: { ...epoch.config, minStake: formatAmount(epoch.config.minStake) },
    nodes: epoch.nodes.map((node) => ({
      address: node.address,
      publicKey: toHex(node.publicKey),
      blsPublicKey: toHex(node.blsPublicKey),
    })),
    crs: epoch.crs,
    committees: epoch.committees.map((committee) => ({
      members: committee.members.map((member) => member.address),
      publicKey: toHex(committee.publicKey),
      verificationKeys: committee.verificationKeys.map(toHex),
      transcript: toHex(committee.transcript),
    })),
    crsSet: epoch.crsSet,
    notarySets: epoch.notarySets,
    accounts: Object.fromEntries(
      sorted(genesis.accounts).map(([owner, account]) => [owner, formatAccount(account)]),
    ),
  };
  return `${JSON.stringify(file, null, 2)}\n`;
}

function formatAccount({ balance, nonce, code, storage }: GenesisAccount): object {
  return {
    balance: formatAmount(balance),
    nonce: nonce === undefined ? undefined : Number(nonce),
    code: code && toHex(code),
    storage: storage && Object.fromEntries(sorted(storage).map(([k, v]) => [wordOf(k), wordOf(v)])),
  };
}

/** One genesis has one text, whatever the order of the file that it was read from. */
function sorted<K extends string | bigint, V>(map: ReadonlyMap<K, V>): [K, V][] {
  return [...map].sort(([a], [b]) => (a < b ? -1 : 1));
}
