import type { EpochOpening, Registry, Snapshot } from '../consensus/epoch/registry.js';
import type { Rules } from '../consensus/model/rules.js';
import { toHex, type Address } from '../encoding/hex.js';
import { STAKING_ADDRESS } from './addresses.js';
import { PACKED_KEYS_BYTES, unpackKeys } from './packed-keys.js';
import { configOf, PARAMETERS } from './parameters.js';
import { releaseOf } from './releases.js';
import { callerOf, callSystem } from './system-call.js';
import type { SystemEvm } from './system-evm.js';

/** The staking and governance contracts, as the epoch ledger sees them. */
export function createRegistry(evm: SystemEvm, rules: Rules): Registry {
  const abi = releaseOf(rules).abi('staking');
  const call = callerOf(evm, STAKING_ADDRESS, abi);

  async function open({ epoch, onDuty, participation }: EpochOpening): Promise<Snapshot> {
    const data = abi.encodeFunctionData('openEpoch', [
      evm.genesisHash,
      epoch,
      onDuty,
      participation,
    ]);
    const { issued, ...snapshot } = readOpened(await callSystem(evm, STAKING_ADDRESS, data));
    if (issued > 0n) evm.credit(STAKING_ADDRESS, issued);
    return snapshot;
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

/** What `openEpoch` returns. The time that ethers takes to decode a list grows with its square. */
function readOpened(output: Uint8Array): Snapshot & { readonly issued: bigint } {
  const wordAt = (offset: number): bigint => BigInt(toHex(output.subarray(offset, offset + 32)));
  const listOffset = Number(wordAt(32));
  const nodes = Array.from({ length: Number(wordAt(listOffset)) }, (_, index) =>
    unpackKeys(output.subarray(listOffset + 32 + index * PACKED_KEYS_BYTES)),
  );
  const config = configOf(PARAMETERS.map((_, index) => wordAt(64 + 32 * index)));
  return { issued: wordAt(0), nodes, config };
}

/** For each node on duty, a number whose bit i says whether it sits on committee i. */
function committeeBits({ onDuty, committees }: EpochOpening): bigint[] {
  const bits = new Map<Address, bigint>();
  for (const [index, members] of committees.entries()) {
    for (const node of members) bits.set(node, (bits.get(node) ?? 0n) | (1n << BigInt(index)));
  }
  return onDuty.map((node) => bits.get(node) ?? 0n);
}
