/** Turns a system contract's custom error into a sentence that says what is needed. */
import { BaseError, decodeErrorResult, isHex } from 'viem';
import type { Hex } from '../../src/encoding/hex.js';
import { governanceAbi, stakingAbi } from '../../src/system/abis.js';
import { PARAMETERS } from '../../src/system/parameters.js';
import { at } from '../../src/util/at.js';
import { UserError } from '../../src/util/user-error.js';
import { formatParameter, PARAMETER_LABELS } from '../chain/parameters.js';
import { exactDxn, plural } from '../lib/format.js';

const abi = [...stakingAbi, ...governanceAbi] as const;

export function explainRefusal(cause: unknown): never {
  const dataOf = (error: unknown): unknown => (error as { data?: unknown }).data;
  const revert = cause instanceof BaseError && cause.walk((error) => isHex(dataOf(error)));
  const sentence = revert && sentenceOf(dataOf(revert) as Hex);
  throw sentence ? new UserError(sentence, { cause }) : cause;
}

function decode(data: Hex) {
  try {
    return decodeErrorResult({ abi, data });
  } catch {
    return undefined;
  }
}

function sentenceOf(data: Hex): string | undefined {
  const error = decode(data);
  switch (error?.errorName) {
    case 'NotOwner':
      return `Only the node's owner, ${error.args[1]}, can do this.`;
    case 'AlreadyRegistered':
      return `This key is registered already, as node ${error.args[0]}.`;
    case 'OwnerIsNode':
      return "The owner's key must differ from the node's.";
    case 'InvalidProof':
      return "The registration's signatures do not hold. Copy it again from dexon init.";
    case 'StakeTooSmall':
      return `That makes a stake of ${exactDxn(error.args[0])}, under the minimum of ${exactDxn(error.args[1])}.`;
    case 'InvalidAmount':
      return `The node's stake is only ${exactDxn(error.args[0])}.`;
    case 'NodeSetFull':
      return `The validator set is full at ${plural(error.args[0], 'node')}. Try again when one has left.`;
    case 'TooFewNodes':
      return `The network needs ${plural(error.args[0], 'active node')}. Another must become active before this one leaves.`;
    case 'StillLocked':
      return `The deposit is locked until epoch ${String(error.args[1])}. This is epoch ${String(error.args[0])}.`;
    case 'NothingToWithdraw':
      return 'Nothing is unstaked.';
    case 'NothingToClaim':
      return "There are no rewards yet. An epoch's are shared out when it ends.";
    case 'NotJailed':
      return 'The node is not jailed.';
    case 'NodeSlashed':
      return 'The node was slashed for signing twice, and has ended for good.';
    case 'PaymentRefused':
      return 'Your account has code that refuses payments.';
    case 'BackingTooSmall':
      return `That leaves a backing of ${exactDxn(error.args[0])}, and the node must keep ${exactDxn(error.args[1])}.`;
    case 'WaitingListFull':
      return `The waiting list is full. A place on it takes more than ${exactDxn(error.args[1] - 1n)} of backing.`;
    case 'NotStaked':
      return "The node's owner has no stake, so it takes no delegations.";
    case 'InvalidDelegationAmount':
      return `You have delegated only ${exactDxn(error.args[0])}.`;
    case 'DescriptionTooLong':
      return `A name may have up to ${plural(error.args[0], 'byte')}, and a web address up to ${plural(error.args[1], 'byte')}.`;
    case 'OutOfBounds': {
      const [index, min, max] = error.args;
      const name = at(PARAMETERS, index);
      return `${PARAMETER_LABELS[name]} must now be from ${formatParameter(name, min)} to ${formatParameter(name, max)}.`;
    }
    case 'AlreadyApproved':
      return 'The proposal has passed, and needs no more votes.';
    case 'VotingEnded':
      return 'Voting on the proposal has ended.';
    case 'AlreadyVoted':
      return 'This node has voted for the proposal already.';
    case 'NotAVoter':
      return 'Only nodes that have been active since this epoch opened have a vote.';
    default:
      return undefined;
  }
}
