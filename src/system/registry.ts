import { Interface, type Result } from 'ethers/abi';
import type { Registry } from '../consensus/epoch/registry.js';
import { toHex, fromHex, type Hex } from '../encoding/hex.js';
import { stakingAbi } from './abis.js';
import { STAKING_ADDRESS } from './addresses.js';
import { unpackKeys, type PackedKeys } from './packed-keys.js';
import { configOf } from './parameters.js';
import type { SystemEvm } from './system-evm.js';

const staking = new Interface(stakingAbi);

type Opened = [issued: bigint, set: PackedKeys[], config: bigint[]];

/** The staking and governance contracts, as the epoch ledger sees them. */
export function createRegistry(evm: SystemEvm): Registry {
  async function call(name: 'openEpoch' | 'trySlash', inputs: unknown[]): Promise<Result> {
    const data = fromHex(staking.encodeFunctionData(name, inputs) as Hex);
    const { succeeded, output } = await evm.call(STAKING_ADDRESS, data);
    // To go on would be to guess the node set. No user can bring this about.
    if (!succeeded) throw new Error(`Staking.${name} reverted with ${toHex(output)}`);
    return staking.decodeFunctionResult(name, output);
  }

  return {
    async openEpoch({ epoch, onDuty, participation }) {
      const opened = await call('openEpoch', [evm.genesisHash, epoch, onDuty, participation]);
      const [issued, set, config] = opened.toArray() as Opened;
      if (issued > 0n) evm.credit(STAKING_ADDRESS, issued);
      return { nodes: Array.from(set, unpackKeys), config: configOf(config) };
    },

    async slash({ first, second }) {
      await call('trySlash', [first, second]);
    },
  };
}
