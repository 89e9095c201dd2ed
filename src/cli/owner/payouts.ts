/** What `claim` and `withdraw` do, for a node's owner, a delegator, or an account that is both. */
import type { LogDescription } from 'ethers/abi';
import { formatAmount } from '../../system/amounts.js';
import { UserError } from '../../util/user-error.js';
import { withOwner, type OwnerSession } from './access.js';
import { hasDelegation, read, readDelegation, readNode, STAKING } from './contracts.js';
import type { OwnerOptions } from './options.js';
import { eventValue, transact } from './transact.js';

/** The names in IStaking.sol. */
const ROLES = {
  owner: { claim: 'claim', withdraw: 'withdraw', claimed: 'Claimed', withdrawn: 'Withdrawn' },
  delegator: {
    claim: 'claimDelegation',
    withdraw: 'withdrawDelegation',
    claimed: 'DelegationClaimed',
    withdrawn: 'DelegationWithdrawn',
  },
} as const;

interface Holding {
  readonly role: (typeof ROLES)[keyof typeof ROLES];
  readonly unstaked: bigint;
  readonly rewards: bigint;
  readonly unlockEpoch: bigint;
}

export function claim(options: OwnerOptions): Promise<void> {
  return withOwner(options, async (session) => {
    const holdings = await holdingsOf(session);
    for (const { role } of orElseFirst(holdings, ({ rewards }) => rewards > 0n)) {
      const events = await transact(session, STAKING, { name: role.claim, inputs: [session.node] });
      console.log(
        `Paid ${amountIn(events, role.claimed)} of rewards to ${session.wallet.address}.`,
      );
    }
  });
}

export function withdraw(options: OwnerOptions): Promise<void> {
  return withOwner(options, async (session) => {
    const epoch = await read(session, STAKING, 'epoch');
    const leaving = orElseFirst(await holdingsOf(session), ({ unstaked }) => unstaked > 0n);
    for (const { role } of orElseFirst(leaving, ({ unlockEpoch }) => unlockEpoch <= epoch)) {
      const events = await transact(session, STAKING, {
        name: role.withdraw,
        inputs: [session.node],
      });
      const [deposit, rewards] = [amountIn(events, role.withdrawn), amountIn(events, role.claimed)];
      console.log(
        `Paid ${deposit} of deposit and ${rewards} of rewards to ${session.wallet.address}.`,
      );
    }
  });
}

/** If none qualifies, the first is tried anyway, since the contract's refusal says why. */
function orElseFirst(holdings: Holding[], qualifies: (holding: Holding) => boolean): Holding[] {
  return holdings.some(qualifies) ? holdings.filter(qualifies) : holdings.slice(0, 1);
}

function amountIn(events: LogDescription[], name: string): string {
  return formatAmount(eventValue(events, name, 'amount') ?? 0n);
}

/** Never empty. */
async function holdingsOf(session: OwnerSession): Promise<Holding[]> {
  const { node, wallet } = session;
  const record = await readNode(session, node);
  const unlockEpoch = await read(session, STAKING, 'unlockEpoch', node);
  const owned = { ...record, role: ROLES.owner, unlockEpoch };
  if (record.status === 'unknown' || !(await hasDelegation(session))) return [owned];

  const holdings: Holding[] = record.owner === wallet.address.toLowerCase() ? [owned] : [];
  const backed = await read<string[]>(session, STAKING, 'delegatedNodes', wallet.address);
  if (backed.some((each) => each.toLowerCase() === node)) {
    holdings.push({
      ...(await readDelegation(session, node, wallet.address)),
      role: ROLES.delegator,
      unlockEpoch: await read(session, STAKING, 'delegationUnlockEpoch', node, wallet.address),
    });
  }
  if (holdings.length > 0) return holdings;
  throw new UserError(
    `${wallet.address} has delegated nothing to node ${node}, which belongs to ${record.owner}; use that account's key, or a delegator's`,
  );
}
