import type { VNode } from 'preact';
import type { Address } from '../../src/encoding/hex.js';
import {
  formatPercent,
  shortfallOf,
  type ValidatorView,
} from '../../src/system/staking-figures.js';
import { at } from '../../src/util/at.js';
import { readDelegations } from '../chain/delegations.js';
import { useAtHead, type Head } from '../chain/head.js';
import { node } from '../chain/node.js';
import { readStakingTerms, STAKING, type StakingTerms } from '../chain/staking-terms.js';
import { readValidators, type Validator } from '../chain/validators.js';
import { DelegatorActions } from '../components/delegator-actions.js';
import { WithAccount } from '../components/forms.js';
import { Badge, Card, Fact, PageTitle, Stat } from '../components/layout.js';
import { OwnerActions } from '../components/owner-actions.js';
import { Loaded, NotFound } from '../components/states.js';
import { UnbondingNote, unlockText } from '../components/unbonding.js';
import { Uptime } from '../components/uptime.js';
import {
  OwnersWords,
  participationOf,
  rateOf,
  StatusBadge,
} from '../components/validator-table.js';
import { AddressLink, ChainTag, Copyable } from '../components/values.js';
import { duration, dxn, exactDxn, grouped } from '../lib/format.js';
import { useStore } from '../lib/store.js';
import { addressOf } from '../lib/typed.js';
import { connection } from '../wallet/wallets.js';

type Shown = Awaited<ReturnType<typeof readPage>>;

export function ValidatorPage({ id }: { id: string }): VNode {
  const address = addressOf(id);
  return address ? <Followed address={address} /> : <NotFound title="Not a node's address" />;
}

async function readPage(address: Address, account: Address | undefined, head: Head) {
  const [validators, terms, unlockEpoch] = await Promise.all([
    readValidators([address], head),
    readStakingTerms(head),
    node.readContract({ ...STAKING, ...head.at, functionName: 'unlockEpoch', args: [address] }),
  ]);
  const [delegation] =
    account && terms.hasDelegation ? await readDelegations(account, validators, head) : [];
  return { validator: at(validators, 0), terms, unlockEpoch, delegation, epoch: head.epoch };
}

function Followed({ address }: { address: Address }): VNode {
  const account = useStore(connection)?.account;
  const loading = useAtHead((head) => readPage(address, account, head), [account]);
  return <Loaded from={loading}>{(shown) => <Details {...shown} />}</Loaded>;
}

function Details(shown: Shown): VNode {
  const { validator, terms, unlockEpoch } = shown;
  const { address, status, stake, rewards, unstaked, view } = validator;
  if (status === 'unknown') {
    return (
      <NotFound title="No such validator">
        No node with this address is registered. <a href="/register">Register one.</a>
      </NotFound>
    );
  }
  const notice = noticeOf(validator, terms);
  return (
    <>
      <PageTitle title="Validator" aside={<StatusBadge status={status} />}>
        <Copyable text={address} />
      </PageTitle>
      {notice && <p class="notice warn">{notice}</p>}
      <div class="stats">
        {view && (
          <Stat name="Backing" value={dxn(view.backing)}>
            <p>a seat costs {dxn(terms.seatPrice)}</p>
          </Stat>
        )}
        <Stat name="Stake" value={dxn(stake)} />
        <Stat name="Rewards" value={dxn(rewards)} />
        <Stat name="Unstaked" value={dxn(unstaked)}>
          {unstaked > 0n && (
            <p>{unlockText({ unlockEpoch, unlockInMs: terms.msUntil(unlockEpoch) })}</p>
          )}
        </Stat>
      </div>
      <div class="pair">
        <div class="stack">
          {view && <Offer {...shown} view={view} />}
          <Duty validator={validator} />
        </div>
        <div class="stack">
          <Actions {...shown} />
        </div>
      </div>
    </>
  );
}

/** What keeps the node from serving, or soon will. */
function noticeOf(validator: Validator, terms: StakingTerms): string | undefined {
  const { status, stake, backing, view } = validator;
  switch (status) {
    case 'waiting': {
      const lack = shortfallOf(validator, terms);
      const ownPart = lack.stake > 0n ? ` Its owner must stake ${exactDxn(lack.stake)} more.` : '';
      if (lack.backing > 0n)
        return `It needs ${exactDxn(lack.backing)} more backing for a seat.${ownPart}`;
      return (
        ownPart || 'It has enough backing, and becomes active once it has answered a roll call.'
      );
    }
    case 'jailed':
      return 'It missed too many roll calls in a row. Once it runs again, its owner can unjail it.';
    case 'left':
      return stake > 0n
        ? 'The waiting list had no room for it. With more backing, its owner can rejoin.'
        : 'Its owner has unstaked everything. A new stake brings it back.';
    case 'slashed':
      return `It signed two conflicting statements, and ${view?.penalty ? `${formatPercent(view.penalty)} of the coins behind it` : 'its deposit'} was burned.`;
    default:
      return view && backing < view.backingToKeep
        ? `It needs ${exactDxn(view.backingToKeep - backing)} more backing to keep its seat in the next epoch.`
        : undefined;
  }
}

function Offer({ validator, view, terms, epoch }: Shown & { view: ValidatorView }): VNode {
  const { name, website, commission, nextCommission, nextCommissionEpoch } = view;
  return (
    <Card title="For delegators">
      <dl class="facts">
        {name && (
          <Fact name="Calls itself">
            <OwnersWords text={name} />
          </Fact>
        )}
        {website && (
          <Fact name="Website">
            <OwnersWords text={website} />
          </Fact>
        )}
        <Fact name="Commission">
          {formatPercent(commission)}
          {nextCommission > commission &&
            `, rising to ${formatPercent(nextCommission)} in about ${duration(terms.msUntil(nextCommissionEpoch))}`}
        </Fact>
        <Fact name="Yearly rate">{rateOf(validator)}</Fact>
        <Fact name="Uptime">
          <Uptime view={view} lastEpoch={view.active ? epoch - 1 : undefined} />
        </Fact>
        <Fact name="Unbonding period">{duration(terms.unbondingMs)}</Fact>
      </dl>
      <p class="muted">
        The rate is what recent epochs paid after commission, and no promise. If the node signs
        twice, its delegators lose 5%, or everything if it helps to fork the chain.
      </p>
    </Card>
  );
}

function Duty({ validator }: { validator: Validator }): VNode {
  const { owner, status, inCrsSet, notaryOf } = validator;
  return (
    <Card title="Duty">
      <dl class="facts">
        <Fact name="Owner">
          <AddressLink address={owner} />
        </Fact>
        {status === 'active' && (
          <Fact name="In the set from">epoch {grouped(validator.sinceEpoch)}</Fact>
        )}
        <Fact name="Committees">
          <span class="tags">
            {inCrsSet && <Badge tone="plain">CRS set</Badge>}
            {notaryOf.map((chain) => (
              <ChainTag chain={chain} />
            ))}
            {!inCrsSet && notaryOf.length === 0 && 'none in this epoch'}
          </span>
        </Fact>
        <Fact name="This epoch">{participationOf(validator)}</Fact>
        <Fact name="Roll calls missed">{validator.absences} in a row</Fact>
      </dl>
    </Card>
  );
}

function Actions({ validator, terms, delegation }: Shown): VNode {
  const isOwner = useStore(connection)?.account === validator.owner;
  const held = delegation ? delegation.stake + delegation.unstaked + delegation.rewards : 0n;
  const note = <UnbondingNote unbondingMs={terms.unbondingMs} />;
  return (
    <>
      {(isOwner || !terms.hasDelegation) && (
        <Card title="Manage">
          <WithAccount purpose="manage a node that you own">
            {() =>
              isOwner ? (
                <OwnerActions validator={validator} />
              ) : (
                <p class="muted">
                  Only the owner can manage this node, and you are another account.
                </p>
              )
            }
          </WithAccount>
          {isOwner && note}
        </Card>
      )}
      {terms.hasDelegation && (!isOwner || held > 0n) && (
        <Card title="Your delegation">
          <WithAccount purpose="delegate, or manage a node that you own">
            {() => delegation && <DelegatorActions delegation={delegation} />}
          </WithAccount>
          {note}
        </Card>
      )}
    </>
  );
}
