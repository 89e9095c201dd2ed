/** What the node and its network are. */
import { createRequire } from 'node:module';
import { keccakHex } from '../../crypto/hash.js';
import { quantity } from '../format/quantity.js';
import { method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

const { version } = createRequire(import.meta.url)('../../../package.json') as { version: string };
const CLIENT = `dexon/v${version}/${process.platform}-${process.arch}/node-${process.version}`;

export function clientMethods({ backend }: Context): Methods {
  const { store } = backend;
  const startingBlock = quantity(store.extent().number);

  return {
    web3_clientVersion: method({}, () => CLIENT),
    web3_sha3: method({ data: p.bytes }, ({ data }) => keccakHex(data)),
    net_version: method({}, () => String(store.chainId)),
    net_listening: method({}, () => backend.nodeInfo().multiaddrs.length > 0),
    net_peerCount: method({}, () => quantity(backend.status().peers)),
    eth_chainId: method({}, () => quantity(store.chainId)),
    eth_accounts: method({}, () => []),
    eth_coinbase: method({}, () => store.head().coinbase),

    eth_syncing: method({}, () => {
      const { synced, bestKnownNumber } = backend.status();
      if (synced) return false;
      const current = store.extent().number;
      const highestBlock = quantity(Math.max(current, bestKnownNumber));
      return { startingBlock, currentBlock: quantity(current), highestBlock };
    }),

    eth_capabilities: method({}, () => {
      const { number, hash } = store.head();
      const from = (oldest: number): object => ({ disabled: false, oldestBlock: quantity(oldest) });
      const [all, state] = [from(store.firstBlock()), from(store.extent().oldestState)];
      const head = { number: quantity(number), hash };
      return { head, blocks: all, tx: all, receipts: all, logs: all, state, stateproofs: state };
    }),
  };
}
