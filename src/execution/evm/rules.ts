import { createHash } from 'node:crypto';
import { paramsBlock } from '@ethereumjs/block';
import { Common, Hardfork, Mainnet } from '@ethereumjs/common';
import { paramsEVM } from '@ethereumjs/evm';
import { paramsTx } from '@ethereumjs/tx';
import { paramsVM } from '@ethereumjs/vm';
import { keccak256 } from '../../crypto/hash.js';

/** Ethereum's rules as they are at one hardfork, from block 0 on, for a chain of any id. */
export function plainRules(chainId: number, hardfork: Hardfork = Hardfork.Prague): Common {
  // With Mainnet's own numbers, a header at the height of the DAO fork would be refused.
  const hardforks = Mainnet.hardforks.map(({ name }) => ({ name, block: 0 }));
  return new Common({ chain: { ...Mainnet, name: 'dexon', chainId, hardforks }, hardfork });
}

/**
 * The same rules with fast hashes. They never change, so they are shared instead of copied, and
 * what the library would work out again for each transaction and opcode is remembered.
 */
export function createRules(chainId: number, hardfork?: Hardfork): Common {
  const rules = plainRules(chainId, hardfork);
  rules.customCrypto.keccak256 = (data) => keccak256(data);
  rules.customCrypto.sha256 = (data) => new Uint8Array(createHash('sha256').update(data).digest());
  for (const params of [paramsBlock, paramsTx, paramsEVM, paramsVM]) rules.updateParams(params);
  rules.updateParams = constant(undefined);
  rules.param = remembered(rules.param.bind(rules));
  rules.isActivatedEIP = remembered(rules.isActivatedEIP.bind(rules));
  rules.gteHardfork = remembered(rules.gteHardfork.bind(rules));
  rules.chainId = constant(rules.chainId());
  rules.copy = constant(rules);
  return rules;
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
