/** What `stake-status` does. */
import type { Address } from '../../encoding/hex.js';
import { formatAmount } from '../../system/amounts.js';
import {
  formatPercent,
  plainText,
  rollCallsOf,
  yearlyRate,
  type ValidatorView,
} from '../../system/staking-figures.js';
import { withNode, type NodeSession } from './access.js';
import {
  read,
  readDelegation,
  readEpochMs,
  readNode,
  readValidator,
  requireDelegation,
  STAKING,
} from './contracts.js';
import type { NodeOptions } from './options.js';
import { readStanding } from './standing.js';
import { describeEpoch, describeUnlock, formatDuration } from './wording.js';

export interface StakeStatusOptions extends NodeOptions {
  readonly delegator?: Address;
}

type Row = readonly [label: string, text: string];

const LABEL_WIDTH = 12;

export function stakeStatus(options: StakeStatusOptions): Promise<void> {
  return withNode(options, async (session) => {
    const view = await readValidator(session, session.node);
    const rows = await nodeRows(session, view);
    if (view) rows.push(...(await delegationRows(session, view)));
    rows.push(['Unbonding', await describeUnbonding(session, view !== undefined)]);
    if (options.delegator) rows.push(...(await delegatorRows(session, options.delegator)));
    for (const [label, text] of rows) {
      if (text !== '') console.log(`${label.padEnd(LABEL_WIDTH)}${text}`);
    }
  });
}

async function nodeRows(session: NodeSession, view: ValidatorView | undefined): Promise<Row[]> {
  const { node } = session;
  const { owner, status, stake, unstaked, rewards } = await readNode(session, node);
  const minimum = formatAmount(await read(session, STAKING, 'minStake'));
  const unlockEpoch = await read(session, STAKING, 'unlockEpoch', node);
  return [
    ['Node', node],
    ['Name', plainText(view?.name ?? '')],
    ['Website', plainText(view?.website ?? '')],
    ['Status', (await readStanding(session, node)).text],
    ['Owner', status === 'unknown' ? '' : owner],
    ['Stake', `${formatAmount(stake)} (the minimum is ${minimum})`],
    ['Rewards', formatAmount(rewards)],
    ['Unstaked', await describeUnlock(session, unstaked, unlockEpoch)],
  ];
}

/** What somebody who might delegate needs to know. */
async function delegationRows(session: NodeSession, view: ValidatorView): Promise<Row[]> {
  const price = formatAmount(await read(session, STAKING, 'seatPrice'));
  const toKeep = view.active ? `; it must keep ${formatAmount(view.backingToKeep)}` : '';
  const rise =
    view.nextCommission > view.commission
      ? `, rising to ${formatPercent(view.nextCommission)} in ${await describeEpoch(session, view.nextCommissionEpoch)}`
      : '';
  const rate = yearlyRate(view);
  const answers = rollCallsOf(view);
  const marks = answers.map((answered) => (answered ? '+' : '-')).join('');
  const uptime = `answered ${answers.filter(Boolean).length} of its last ${answers.length} roll calls, latest last: ${marks}`;
  return [
    ['Backing', `${formatAmount(view.backing)} (the seat price is ${price}${toKeep})`],
    ['Commission', `${formatPercent(view.commission)}${rise}`],
    [
      'Yearly rate',
      rate === undefined ? '' : `${formatPercent(rate)} for a delegator, going by recent epochs`,
    ],
    ['Uptime', answers.length === 0 ? '' : uptime],
  ];
}

async function describeUnbonding(session: NodeSession, isTimed: boolean): Promise<string> {
  const epochs = Number(await read(session, STAKING, 'lockupEpochs'));
  const least = isTimed ? Number(await read(session, STAKING, 'lockupSeconds')) : 0;
  const seconds = Math.max(least, (epochs * (await readEpochMs(session))) / 1000);
  return `${formatDuration(seconds)} after the last duty, and at least ${epochs} epochs`;
}

async function delegatorRows(session: NodeSession, delegator: Address): Promise<Row[]> {
  await requireDelegation(session);
  const { node } = session;
  const { stake, unstaked, rewards } = await readDelegation(session, node, delegator);
  const unlockEpoch = await read(session, STAKING, 'delegationUnlockEpoch', node, delegator);
  return [
    ['Delegator', delegator],
    ['Delegated', `${formatAmount(stake)}, with ${formatAmount(rewards)} of rewards to claim`],
    ['Undelegated', await describeUnlock(session, unstaked, unlockEpoch)],
  ];
}
