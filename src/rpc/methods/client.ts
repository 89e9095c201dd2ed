/** What the node and its network are. */
import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';
import { keccakHex } from '../../crypto/hash.js';
import { fromHex } from '../../encoding/hex.js';
import { HISTORY_ADDRESS } from '../../system/addresses.js';
import { quantity } from '../format/quantity.js';
import { method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';

const { version } = createRequire(import.meta.url)('../../../package.json') as { version: string };
const CLIENT = `dexon/v${version}/${process.platform}-${process.arch}/node-${process.version}`;

/** Prague's, by their EIP-7910 names, from address 1 up. */
const PRECOMPILES = [
  ...['ECREC', 'SHA256', 'RIPEMD160', 'ID', 'MODEXP', 'BN254_ADD', 'BN254_MUL', 'BN254_PAIRING'],
  ...['BLAKE2F', 'KZG_POINT_EVALUATION', 'BLS12_G1ADD', 'BLS12_G1MSM', 'BLS12_G2ADD'],
  ...['BLS12_G2MSM', 'BLS12_PAIRING_CHECK', 'BLS12_MAP_FP_TO_G1', 'BLS12_MAP_FP2_TO_G2'],
];

const NO_BLOBS = { baseFeeUpdateFraction: 5_007_716, max: 0, target: 0 };

export function clientMethods({ backend }: Context): Methods {
  const { store } = backend;
  const startingBlock = quantity(store.extent().number);
  const digits = (value: number, length: number): string =>
    `0x${value.toString(16).padStart(length, '0')}`;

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
      const [all, state] = [from(0), from(store.extent().oldestState)];
      const head = { number: quantity(number), hash };
      return { head, blocks: all, tx: all, receipts: all, logs: all, state, stateproofs: state };
    }),

    eth_config: method({}, () => ({
      current: {
        activationTime: 0,
        blobSchedule: NO_BLOBS,
        chainId: quantity(store.chainId),
        forkId: digits(crc32(fromHex(store.genesisHash)), 8),
        precompiles: Object.fromEntries(
          PRECOMPILES.map((name, index) => [name, digits(index + 1, 40)]),
        ),
        systemContracts: { HISTORY_STORAGE_ADDRESS: HISTORY_ADDRESS },
      },
      next: null,
      last: null,
    })),
  };
}
