/** Turns a contract's custom error into a sentence that says what is needed, or how long remains. */
import type { ErrorDescription } from 'ethers/abi';
import { ZERO_ADDRESS } from '../../encoding/hex.js';
import { formatAmount } from '../../system/amounts.js';
import { PARAMETERS } from '../../system/parameters.js';
import { at } from '../../util/at.js';
import type { Connection } from './contracts.js';
import { describeEpoch, formatValue } from './wording.js';

export async function explainRefusal(
  connection: Connection,
  { name, args }: ErrorDescription,
): Promise<string> {
  const value = (key: string): bigint => args.getValue(key) as bigint;
  const text = (key: string): string => String(args.getValue(key)).toLowerCase();
  const dxn = (key: string): string => formatAmount(value(key));
  const shortfall = (key: string): string => formatAmount(value('minimum') - value(key));

  switch (name) {
    case 'NotOwner':
      return text('owner') === ZERO_ADDRESS
        ? `node ${text('node')} is not registered; run dexon stake first`
        : `node ${text('node')} belongs to ${text('owner')}; use that account's key`;
    case 'AlreadyRegistered':
      return `this key is already registered, as node ${text('node')} of owner ${text('owner')}; use that owner's key, or make a new node with dexon init`;
    case 'OwnerIsNode':
      return "the owner's key must differ from the node's; use another account";
    case 'StakeTooSmall':
      return `a stake of ${dxn('stake')} is under the minimum of ${dxn('minimum')}; it needs ${shortfall('stake')} more`;
    case 'InvalidAmount':
      return value('stake') === 0n
        ? 'this node has no stake left to unstake'
        : `this node's stake is only ${dxn('stake')}; leave out --amount to unstake it all`;
    case 'NodeSetFull':
      return `the validator set is full at ${text('maximum')} nodes; try again when one has left`;
    case 'TooFewNodes':
      return `the network needs at least ${text('minimum')} active nodes; another must become active before this one can leave`;
    case 'StillLocked':
      return `the deposit is locked until ${await describeEpoch(connection, value('unlockEpoch'))}`;
    case 'NothingToWithdraw':
      return 'nothing is unstaked; run dexon unstake or dexon undelegate first, or dexon claim for rewards';
    case 'NothingToClaim':
      return "there are no rewards to claim; an epoch's rewards are shared out when it ends";
    case 'NotJailed':
      return 'this node is not jailed; dexon stake-status says where it stands';
    case 'NodeSlashed':
      return 'this node was slashed for signing twice, and has ended for good; dexon stake-status shows what is left to withdraw, and dexon init makes a new node';
    case 'PaymentRefused':
      return 'your account has code that refuses payments';
    case 'BackingTooSmall':
      return `that would leave a backing of ${dxn('backing')}, and the node must keep ${dxn('minimum')}; unstake ${shortfall('backing')} less, or leave out --amount to unstake it all`;
    case 'WaitingListFull':
      return `the waiting list is full, and a place on it takes more than ${formatAmount(value('minimum') - 1n)} of backing; this node would have ${dxn('backing')}`;
    case 'NotStaked':
      return `node ${text('node')} has no owner's stake, so it takes no delegations; check the address`;
    case 'InvalidDelegationAmount':
      return value('delegated') === 0n
        ? 'this account has nothing delegated to this node'
        : `this account has delegated only ${dxn('delegated')}; leave out --amount to undelegate it all`;
    case 'DescriptionTooLong':
      return `a name may have up to ${text('nameBytes')} bytes, and a web address up to ${text('websiteBytes')}`;
    case 'OutOfBounds': {
      const parameter = at(PARAMETERS, Number(value('parameter')));
      const [min, max] = [value('min'), value('max')];
      return min > max
        ? `no value of ${parameter} fits the other parameters; change them in the same proposal`
        : `${parameter} must be from ${formatValue(parameter, min)} to ${formatValue(parameter, max)}, given the other parameters and the number of nodes`;
    }
    case 'UnknownProposal':
      return `there is no proposal ${text('id')}; dexon proposals lists the open ones`;
    case 'AlreadyApproved':
      return `proposal ${text('id')} has passed already, and needs no more votes`;
    case 'VotingEnded':
      return `voting on proposal ${text('id')} has ended; propose it again`;
    case 'AlreadyVoted':
      return `node ${text('node')} has voted for proposal ${text('id')} already`;
    case 'NotAVoter':
      return `node ${text('node')} has no vote: it must have been active since this epoch opened; dexon stake-status says what it needs`;
    default:
      return `the contract refused with ${name}`;
  }
}
