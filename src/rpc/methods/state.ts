import { toHex, type Address, type Hash, type Hex } from '../../encoding/hex.js';
import { EMPTY_ACCOUNT, type Account } from '../../storage/account.js';
import type { StateReader } from '../../storage/state-reader.js';
import { requireHeader } from '../chain/find-block.js';
import { quantity } from '../format/quantity.js';
import { blockOrLatest as block, type BlockId } from '../params/block-id.js';
import { invalidParam } from '../protocol/errors.js';
import { MAX_STORAGE_KEYS } from '../protocol/limits.js';
import { method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

const { address } = p;

/** A proof repeats each key as it was sent. */
const proofKey = (value: unknown, name: string): { key: Hex; slot: Hash } => ({
  key: p.text(value, name).toLowerCase() as Hex,
  slot: p.word(value, name),
});

export function stateMethods({ backend: { store, pool }, scanner }: Context): Methods {
  const stateAt = (id: BlockId): StateReader => store.stateAt(requireHeader(store, id).number);
  const accountAt = (id: BlockId, address: Address): Account =>
    typeof id === 'string'
      ? store.account(address)
      : (stateAt(id).account(address) ?? EMPTY_ACCOUNT);

  return {
    eth_getBalance: method({ address, block }, ({ address, block }) =>
      quantity(accountAt(block, address).balance),
    ),
    eth_getTransactionCount: method({ address, block }, ({ address, block }) =>
      quantity(block === 'pending' ? pool.pendingNonce(address) : accountAt(block, address).nonce),
    ),
    eth_getCode: method({ address, block }, ({ address, block }) =>
      toHex(stateAt(block).code(address)),
    ),
    eth_getStorageAt: method({ address, slot: p.word, block }, ({ address, slot, block }) =>
      readWord(stateAt(block), address, slot),
    ),

    eth_getStorageValues: method(
      { requests: p.table(address, p.list(p.word, MAX_STORAGE_KEYS), MAX_STORAGE_KEYS), block },
      ({ requests, block }) => {
        const total = [...requests.values()].reduce((sum, slots) => sum + slots.length, 0);
        if (total === 0 || total > MAX_STORAGE_KEYS) {
          throw invalidParam('requests', `expected 1 to ${MAX_STORAGE_KEYS} slots in all`);
        }
        const state = stateAt(block);
        return scanner.run(async (scan) => {
          const values: Record<Address, Hash[]> = {};
          for (const [owner, slots] of requests) {
            values[owner] = await scan.map(slots, (slot) => readWord(state, owner, slot));
          }
          return values;
        });
      },
    ),

    eth_getProof: method(
      { address, storageKeys: p.list(proofKey, MAX_STORAGE_KEYS), block },
      async ({ address, storageKeys, block }) => {
        const state = stateAt(block);
        const { balance, nonce, codeHash, storageRoot } = state.account(address) ?? EMPTY_ACCOUNT;
        const prove = ({ key, slot }: ReturnType<typeof proofKey>): object => ({
          key,
          value: quantity(BigInt(readWord(state, address, slot))),
          proof: state.proveStorage(address, slot).map(toHex),
        });
        return {
          address,
          balance: quantity(balance),
          nonce: quantity(nonce),
          codeHash,
          storageHash: storageRoot.hash,
          accountProof: state.proveAccount(address).map(toHex),
          storageProof: await scanner.run((scan) => scan.map(storageKeys, prove)),
        };
      },
    ),
  };
}

function readWord(state: StateReader, address: Address, slot: Hash): Hash {
  return `0x${toHex(state.storage(address, slot)).slice(2).padStart(64, '0')}`;
}
