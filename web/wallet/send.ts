import { numberToHex } from 'viem';
import type { Address, Hash, Hex } from '../../src/encoding/hex.js';
import { GOVERNANCE_ADDRESS, STAKING_ADDRESS } from '../../src/system/addresses.js';
import { UserError } from '../../src/util/user-error.js';
import { readHead } from '../chain/head.js';
import { currentLive } from '../chain/live.js';
import { node } from '../chain/node.js';
import { revertDataOf } from '../contracts/call.js';
import { revertReasonOf } from '../contracts/decode.js';
import { codeOf } from '../lib/describe-error.js';
import { dxn, exactDxn } from '../lib/format.js';
import { hashOf } from '../lib/typed.js';
import { explainRefusal } from './refusals.js';
import { addNetwork, connection, type Wallet } from './wallets.js';

/** The vote that passes a proposal, or an epoch that opens meanwhile, costs more than estimated. */
const GAS_MARGIN = 200_000n;
/** Far enough back that the wallet's node has it too, if that is another node of this network. */
const COMPARED_DEPTH = 64;
/** What MetaMask, and the wallets that follow it, answer for a chain that they do not know. */
const UNKNOWN_CHAIN = 4902;

export interface Call {
  readonly to: Address;
  readonly value?: bigint;
  readonly data?: Hex;
}

/** Asks the wallet to sign only what the node says will succeed, and only on this network. */
export async function send({ to, value = 0n, data }: Call): Promise<Hash> {
  if (!connection.value) throw new UserError('Connect a wallet first.');
  const { wallet, account } = connection.value;
  const balance = await node.getBalance({ address: account });
  if (balance <= value) {
    const needed = value > 0n ? `${exactDxn(value)} and the fee` : 'a fee';
    throw new UserError(`Your account has ${dxn(balance)}, and this takes ${needed}.`);
  }
  const call = { from: account, to, value: numberToHex(value), data };
  const estimate = await node
    .request({ method: 'eth_estimateGas', params: [call] })
    .catch((error: unknown) => explainRevert(to, error));
  const gas = numberToHex(BigInt(estimate) + (data ? GAS_MARGIN : 0n));

  const chainId = numberToHex(currentLive().network.chainId);
  await switchTo(wallet, chainId);
  await checkSameChain(wallet);
  const params = [{ ...call, gas, chainId }];
  const answer = await wallet.provider.request({ method: 'eth_sendTransaction', params });
  const hash = hashOf(String(answer));
  if (hash) return hash;
  throw new UserError('The wallet gave no transaction hash. Look in it before you try again.');
}

/** Only the system contracts' own errors mean what their names say. */
export function explainRevert(to: Address, cause: unknown): never {
  if (to === STAKING_ADDRESS || to === GOVERNANCE_ADDRESS) {
    try {
      explainRefusal(cause);
    } catch (error) {
      if (error !== cause) throw error;
    }
  }
  const data = revertDataOf(cause);
  throw data
    ? new UserError(`The contract reverts: ${revertReasonOf(to, data)}`, { cause })
    : cause;
}

async function switchTo(wallet: Wallet, chainId: Hex): Promise<void> {
  const { provider } = wallet;
  const isThere = async (): Promise<boolean> =>
    Number(await provider.request({ method: 'eth_chainId' })) === Number(chainId);
  if (await isThere()) return;
  try {
    await provider.request({ method: 'wallet_switchEthereumChain', params: [{ chainId }] });
  } catch (error) {
    if (codeOf(error) !== UNKNOWN_CHAIN) throw error;
    await addNetwork(wallet);
  }
  if (!(await isThere())) throw new UserError('Switch the wallet to this network, and try again.');
}

/** All devnets share one chain id, so the id does not say that the wallet sends to this one. */
async function checkSameChain({ provider }: Wallet): Promise<void> {
  const { firstBlock, number } = await readHead();
  const blockNumber = BigInt(Math.max(firstBlock, number - COMPARED_DEPTH));
  const [ours, theirs] = await Promise.all([
    node.getBlock({ blockNumber }),
    provider.request({ method: 'eth_getBlockByNumber', params: [numberToHex(blockNumber), false] }),
  ]);
  if ((theirs as { hash?: unknown } | null)?.hash === ours.hash) return;
  throw new UserError(
    `The wallet's node is far behind, or on another network with this chain id. Set its RPC URL to ${location.origin}.`,
  );
}
