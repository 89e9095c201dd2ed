/** Stock @ethereumjs/vm on its own Merkle state: what each of our fast paths is compared with. */
import { createBlock, type HeaderData } from '@ethereumjs/block';
import { MerkleStateManager } from '@ethereumjs/statemanager';
import { createAccount, createAddressFromString } from '@ethereumjs/util';
import { createVM } from '@ethereumjs/vm';
import type { EvmFork } from '../../src/consensus/model/rules.js';
import { fromHex, type Hash } from '../../src/encoding/hex.js';
import type { Allocation } from '../../src/execution/chain-spec.js';
import { plainFork } from '../../src/execution/evm/fork.js';
import { slotOf } from '../../src/execution/state/overlay.js';

export async function plainTwin(
  chainId: number,
  allocation: Allocation,
  hashOf: (n: number) => Hash,
  evm: EvmFork = 'osaka',
) {
  const common = plainFork(chainId, evm);
  const stateManager = new MerkleStateManager({ common });
  for (const [hex, { balance, nonce, code, storage }] of allocation) {
    const address = createAddressFromString(hex);
    await stateManager.putAccount(address, createAccount({ balance, nonce }));
    if (code) await stateManager.putCode(address, code);
    for (const [slot, value] of storage ?? []) {
      await stateManager.putStorage(address, fromHex(slotOf(slot)), fromHex(slotOf(value)));
    }
  }
  const blockchain = {
    getBlock: async (number: number) => ({ hash: () => fromHex(hashOf(number)) }),
    putBlock: async () => undefined,
    shallowCopy: () => blockchain,
  };
  const vm = await createVM({ common, stateManager, blockchain });
  return { vm, common, block: (header: HeaderData) => createBlock({ header }, { common }) };
}
