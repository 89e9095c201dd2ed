/** The package's entry point. It has no top-level await below it, so `require` can load it too. */
import { defineDexonChain, dexonDevnet, type DexonChain } from './chain.js';
import type { Devnet, DevnetOptions } from './devnet/start-devnet.js';
import type { DevnetAccount } from './genesis/devnet-accounts.js';

export * from './chain.js';
export { blsKeyArgument, blsSignatureArgument } from './system/contract-arguments.js';
export type { DevnetAccount, DevnetOptions };

export interface RunningDevnet extends Devnet {
  /** For viem, with this devnet's URL. */
  readonly chain: DexonChain;
  readonly accounts: readonly DevnetAccount[];
}

/**
 * Starts validators in their own processes, and resolves once they have made a block. Without
 * options they take free ports and a temporary folder. Call `stop` when done.
 */
export async function startDevnet(options: DevnetOptions = {}): Promise<RunningDevnet> {
  const { startDevnet: start } = await import('./devnet/start-devnet.js');
  const { devnetAccounts } = await import('./genesis/devnet-accounts.js');
  const devnet = await start(options);
  const chain = defineDexonChain({ ...dexonDevnet, rpcUrl: devnet.rpcUrl });
  return { ...devnet, chain, accounts: devnetAccounts() };
}
