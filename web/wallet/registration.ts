import { encodeFunctionData } from 'viem';
import type { Address, Hex } from '../../src/encoding/hex.js';
import { registrationArgument } from '../../src/system/contract-arguments.js';
import { decodeRegistration } from '../../src/system/registration-text.js';
import { UserError } from '../../src/util/user-error.js';
import { currentLive } from '../chain/live.js';
import { STAKING } from '../chain/staking-terms.js';

/** The registration within all that `dexon init` printed, over as many lines as a terminal made. */
const WITHIN_OUTPUT = /dexon-node-\d+:(?:\s*[0-9a-f]+(?![a-z0-9]))+/i;

const DAMAGED =
  'That is not a whole registration. It is one long word that starts "dexon-node-1:".';

/** The call that registers this node. Its signatures are checked by the contract, in the estimate. */
export function registrationCall(text: string, account: Address): { node: Address; data: Hex } {
  const registration = decodeRegistration(WITHIN_OUTPUT.exec(text)?.[0] ?? '');
  if (!registration) throw new UserError(DAMAGED);
  const { owner, chainId, identity } = registration;
  const { network } = currentLive();
  if (chainId !== network.chainId) {
    throw new UserError(
      `The registration is for chain ${chainId}, and this is ${network.chainId}.`,
    );
  }
  if (owner !== account) {
    throw new UserError(
      `The registration is for the owner ${owner}. Choose that account, or run dexon init with --owner ${account}.`,
    );
  }
  try {
    // The ABI's type has each point's length, which the curve's coordinates fix.
    const args = [registrationArgument(registration)] as never;
    const data = encodeFunctionData({ ...STAKING, functionName: 'register', args });
    return { node: identity.address, data };
  } catch (cause) {
    throw new UserError(DAMAGED, { cause });
  }
}
