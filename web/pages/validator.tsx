import type { VNode } from 'preact';
import type { Address } from '../../src/encoding/hex.js';
import { at } from '../../src/util/at.js';
import { useAtHead, type Head } from '../chain/head.js';
import { node } from '../chain/node.js';
import { readValidators, STAKING, type Validator } from '../chain/validators.js';
import { WithAccount } from '../components/forms.js';
import { Badge, Card, Fact, PageTitle, Stat } from '../components/layout.js';
import { OwnerActions } from '../components/owner-actions.js';
import { Loaded, NotFound } from '../components/states.js';
import { participationOf, StatusBadge } from '../components/validator-table.js';
import { AddressLink, ChainTag, Copyable } from '../components/values.js';
import { dxn, grouped } from '../lib/format.js';
import { addressOf } from '../lib/typed.js';

const STATUS_TEXTS: Record<Exclude<Validator['status'], 'unknown' | 'active'>, string> = {
  jailed: 'It missed three roll calls in a row. Once it runs again, its owner can unjail it.',
  left: 'It has unstaked everything. A new stake brings it back.',
  slashed: 'It signed two conflicting statements, and its deposit was burned.',
};

export function ValidatorPage({ id }: { id: string }): VNode {
  const address = addressOf(id);
  return address ? <Followed address={address} /> : <NotFound title="Not a node's address" />;
}

async function readRecord(address: Address, head: Head) {
  const [validators, unlockEpoch] = await Promise.all([
    readValidators([address], head),
    node.readContract({ ...STAKING, ...head.at, functionName: 'unlockEpoch', args: [address] }),
  ]);
  return { validator: at(validators, 0), unlockEpoch: Number(unlockEpoch) };
}

function Followed({ address }: { address: Address }): VNode {
  const loading = useAtHead((head) => readRecord(address, head));
  return <Loaded from={loading}>{(record) => <Details {...record} />}</Loaded>;
}

function Details({ validator, unlockEpoch }: { validator: Validator; unlockEpoch: number }): VNode {
  const { address, owner, status, stake, rewards, unstaked, inCrsSet, notaryOf } = validator;
  if (status === 'unknown') {
    return (
      <NotFound title="No such validator">
        No node with this address is registered. <a href="/register">Register one.</a>
      </NotFound>
    );
  }
  return (
    <>
      <PageTitle title="Validator" aside={<StatusBadge status={status} />}>
        <Copyable text={address} />
      </PageTitle>
      {status !== 'active' && <p class="notice warn">{STATUS_TEXTS[status]}</p>}
      <div class="stats">
        <Stat name="Stake" value={dxn(stake)} />
        <Stat name="Rewards" value={dxn(rewards)} />
        <Stat name="Unstaked" value={dxn(unstaked)}>
          {unstaked > 0n && <p>can be withdrawn from epoch {grouped(unlockEpoch)}</p>}
        </Stat>
      </div>
      <div class="pair">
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
        <Card title="Manage">
          <WithAccount purpose="manage a node that you own">
            {(account) =>
              account === owner ? (
                <OwnerActions validator={validator} />
              ) : (
                <p class="muted">
                  Only the owner can manage this node, and you are another account.
                </p>
              )
            }
          </WithAccount>
        </Card>
      </div>
    </>
  );
}
