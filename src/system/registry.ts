import type { EpochOpening, Registry, Snapshot } from '../consensus/epoch/registry.js';
import type { Rules } from '../consensus/model/rules.js';
import type { Address } from '../encoding/hex.js';
import { STAKING_ADDRESS } from './addresses.js';
import { unpackKeys, type PackedKeys } from './packed-keys.js';
import { configOf } from './parameters.js';
import { releaseOf } from './releases.js';
import { callerOf } from './system-call.js';
import type { SystemEvm } from './system-evm.js';

type Opened = [issued: bigint, set: PackedKeys[], config: bigint[]];

/** The staking and governance contracts, as the epoch ledger sees them. */
export function createRegistry(evm: SystemEvm, rules: Rules): Registry {
  const call = callerOf(evm, STAKING_ADDRESS, releaseOf(rules).abi('staking'));

  async function open({ epoch, onDuty, participation }: EpochOpening): Promise<Snapshot> {
    const opened = await call('openEpoch', evm.genesisHash, epoch, onDuty, participation);
    const [issued, set, config] = opened.toArray() as Opened;
    if (issued > 0n) evm.credit(STAKING_ADDRESS, issued);
    return { nodes: Array.from(set, unpackKeys), config: configOf(config) };
  }

  async function openWithNewcomers(opening: EpochOpening): Promise<Snapshot> {
    const { epoch, protocolVersion, onDuty, committees } = opening;
    const sizes = committees.map(({ length }) => length);
    await call('recordEpoch', epoch, protocolVersion, onDuty, committeeBits(opening), sizes);
    const snapshot = await open(opening);
    const activeCount = Number((await call('epochNodeCount'))[0]);
    const newcomers = snapshot.nodes.slice(activeCount).map(({ address }) => address);
    return { ...snapshot, newcomers };
  }

  return {
    openEpoch: rules.election === 'active' ? openWithNewcomers : open,

    async slash({ first, second }) {
      await call('trySlash', first, second);
    },
  };
}

/** For each node on duty, a number whose bit i says whether it sits on committee i. */
function committeeBits({ onDuty, committees }: EpochOpening): bigint[] {
  const bits = new Map<Address, bigint>();
  for (const [index, members] of committees.entries()) {
    for (const node of members) bits.set(node, (bits.get(node) ?? 0n) | (1n << BigInt(index)));
  }
  return onDuty.map((node) => bits.get(node) ?? 0n);
}
