import { createHash } from 'node:crypto';
import { paramsBlock } from '@ethereumjs/block';
import { Common, Mainnet } from '@ethereumjs/common';
import { paramsEVM } from '@ethereumjs/evm';
import { paramsTx } from '@ethereumjs/tx';
import { paramsVM } from '@ethereumjs/vm';
import type { EvmFork } from '../../consensus/model/rules.js';
import { keccak256 } from '../../crypto/hash.js';

export interface ForkOptions {
  /**
   * EIP-7825. Our chains leave it out, because released programs declare up to a block's gas limit.
   * Ethereum's own tests need it.
   */
  readonly capsTransactionGas?: boolean;
}

/** The library's list, without the cap. */
const OSAKA_EIPS = [7594, 7823, 7883, 7892, 7918, 7939, 7951];
export const TRANSACTION_GAS_CAP_EIP = 7825;

/** Ethereum's rules as they are at one hardfork, from block 0 on, for a chain of any id. */
export function plainFork(
  chainId: number,
  hardfork: EvmFork | 'cancun',
  { capsTransactionGas = false }: ForkOptions = {},
): Common {
  // With Mainnet's own numbers, a header at the height of the DAO fork would be refused.
  const hardforks = Mainnet.hardforks.map(({ name }) => ({ name, block: 0 }));
  const eips = capsTransactionGas ? [...OSAKA_EIPS, TRANSACTION_GAS_CAP_EIP] : OSAKA_EIPS;
  const customHardforks = { osaka: { eips } };
  const chain = { ...Mainnet, name: 'dexon', chainId, hardforks, customHardforks };
  return new Common({ chain, hardfork });
}

/**
 * The same rules with fast hashes. They never change, so they are shared instead of copied, and
 * what the library would work out again for each transaction and opcode is remembered.
 */
export function createFork(...which: Parameters<typeof plainFork>): Common {
  const fork = plainFork(...which);
  fork.customCrypto.keccak256 = (data) => keccak256(data);
  fork.customCrypto.sha256 = (data) => new Uint8Array(createHash('sha256').update(data).digest());
  for (const params of [paramsBlock, paramsTx, paramsEVM, paramsVM]) fork.updateParams(params);
  fork.updateParams = constant(undefined);
  fork.param = remembered(fork.param.bind(fork));
  fork.isActivatedEIP = remembered(fork.isActivatedEIP.bind(fork));
  fork.gteHardfork = remembered(fork.gteHardfork.bind(fork));
  fork.chainId = constant(fork.chainId());
  fork.copy = constant(fork);
  return fork;
}

/** The keys all come from the library's source, so there are few of them. */
function remembered<K, V>(compute: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) known.set(key, (value = compute(key)));
    return value;
  };
}

function constant<T>(value: T): () => T {
  return () => value;
}
