/** Where a node stands, and what it needs, in words. */
import type { Address } from '../../encoding/hex.js';
import { formatAmount } from '../../system/amounts.js';
import { formatPercent, shortfallOf, type ValidatorView } from '../../system/staking-figures.js';
import {
  read,
  readNode,
  readValidator,
  STAKING,
  type Connection,
  type NodeRecord,
} from './contracts.js';
import { describeEpoch } from './wording.js';

export interface Standing {
  readonly isActive: boolean;
  /** It completes the sentence "The node is …". */
  readonly text: string;
}

export async function readStanding(connection: Connection, node: Address): Promise<Standing> {
  const [record, view] = await Promise.all([
    readNode(connection, node),
    readValidator(connection, node),
  ]);
  const isActive = view?.active ?? record.status === 'active';
  return { isActive, text: await describeStanding(connection, record, view) };
}

async function describeStanding(
  connection: Connection,
  record: NodeRecord,
  view: ValidatorView | undefined,
): Promise<string> {
  switch (record.status) {
    case 'unknown':
      return 'not registered; dexon stake registers it';
    case 'jailed':
      return 'jailed for missing roll calls; start the node, then run dexon unjail';
    case 'slashed': {
      const lost =
        view && view.penalty > 0n
          ? `${formatPercent(view.penalty)} of the coins behind it`
          : 'its deposit';
      return `slashed for signing twice, and has lost ${lost}`;
    }
    case 'left':
      return record.stake === 0n
        ? 'no longer in the validator set, since its owner unstaked'
        : 'off the waiting list, which was full; with more backing, dexon unjail returns it';
    case 'active':
      return view === undefined || view.active
        ? describeActive(view)
        : describeWaiting(connection, record, view);
  }
}

function describeActive(view: ValidatorView | undefined): string {
  if (view === undefined || view.backing >= view.backingToKeep) return 'in the validator set';
  const lack = formatAmount(view.backingToKeep - view.backing);
  return `in the validator set, but needs ${lack} more backing to keep its seat in the next epoch`;
}

async function describeWaiting(
  connection: Connection,
  { stake }: NodeRecord,
  { backing, called }: ValidatorView,
): Promise<string> {
  const [epoch, minStake, backingToJoin] = await Promise.all([
    read(connection, STAKING, 'epoch'),
    read(connection, STAKING, 'minStake'),
    read(connection, STAKING, 'backingToJoin'),
  ]);
  const lack = shortfallOf({ stake, backing }, { minStake, backingToJoin });
  const needs = [
    lack.backing > 0n &&
      `${formatAmount(lack.backing)} more backing, for a seat costs ${formatAmount(backingToJoin)}`,
    lack.stake > 0n && `${formatAmount(lack.stake)} more of its owner's own stake`,
  ].filter(Boolean);
  if (needs.length > 0) return `waiting, and needs ${needs.join(', and ')}`;
  const first = await describeEpoch(connection, epoch + (called ? 1n : 2n));
  return `waiting with enough backing; if it is running and in sync, it can be elected for ${first}`;
}
