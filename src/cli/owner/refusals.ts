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
      return `a stake of ${dxn('stake')} is under the minimum of ${dxn('minimum')}; it needs ${formatAmount(value('minimum') - value('stake'))} more`;
    case 'InvalidAmount':
      return value('stake') === 0n
        ? 'this node has no stake left to unstake'
        : `this node's stake is only ${dxn('stake')}; leave out --amount to unstake it all`;
    case 'NodeSetFull':
      return `the node set is full at ${text('maximum')} nodes; try again when one has left`;
    case 'TooFewNodes':
      return `the network needs at least ${text('minimum')} in its node set; another node must stake before this one can leave`;
    case 'StillLocked':
      return `the deposit is locked until ${await describeEpoch(connection, value('unlockEpoch'))}`;
    case 'NothingToWithdraw':
      return 'nothing is unstaked; run dexon unstake first, or dexon claim for rewards';
    case 'NothingToClaim':
      return "there are no rewards to claim; an epoch's rewards are shared out when it ends";
    case 'NotJailed':
      return 'this node is not in jail';
    case 'NodeSlashed':
      return 'this node was slashed for signing twice, and its deposit is gone; make a new node with dexon init';
    case 'PaymentRefused':
      return "the owner's account has code that refuses payments";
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
      return `node ${text('node')} has no vote: it must be in the node set, and have been since this epoch opened`;
    default:
      return `the contract refused with ${name}`;
  }
}
