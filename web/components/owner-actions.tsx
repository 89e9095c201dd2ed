import type { VNode } from 'preact';
import type { Address } from '../../src/encoding/hex.js';
import {
  formatPercent,
  parsePercent,
  plainText,
  type ValidatorView,
} from '../../src/system/staking-figures.js';
import { UserError } from '../../src/util/user-error.js';
import type { Validator } from '../chain/validators.js';
import { requireAmount } from '../lib/typed.js';
import { callStaking } from '../wallet/call-staking.js';
import { useAction, type Action } from '../wallet/use-action.js';
import { Field, Form, Outcome } from './forms.js';

const UNSTAKED = 'Unstaked. It can be withdrawn after the unbonding period.';
const LEFT = 'The node has left. Keep it running until it is on no committee.';
const COMMISSION_SET = 'Commission set. A higher one applies after the unbonding period.';

export function OwnerActions({ validator }: { validator: Validator }): VNode {
  const { address, status, stake, view } = validator;
  const action = useAction();
  const unstake = (doneText: string, amount: () => bigint): Promise<boolean> =>
    action.run(doneText, () => callStaking({ functionName: 'unstake', args: [address, amount()] }));
  const button = (
    label: string,
    doneText: string,
    functionName: 'withdraw' | 'claim' | 'unjail',
  ): VNode => (
    <button
      onClick={() =>
        void action.run(doneText, () => callStaking({ functionName, args: [address] }))
      }
    >
      {label}
    </button>
  );

  return (
    <>
      <Form
        onSubmit={(field) =>
          action.run('Staked.', () =>
            callStaking({ functionName: 'stake', args: [address] }, requireAmount(field('amount'))),
          )
        }
      >
        <Field label="DXN to stake" name="amount" />
        <button class="primary">Stake</button>
      </Form>
      <Form onSubmit={(field) => unstake(UNSTAKED, () => requireAmount(field('amount')))}>
        <Field label="DXN to unstake" name="amount" />
        <button>Unstake</button>
        {stake > 0n && (
          <button type="button" onClick={() => void unstake(LEFT, () => stake)}>
            Unstake all
          </button>
        )}
      </Form>
      {view && <ProfileForms node={address} view={view} action={action} />}
      <div class="buttons">
        {button('Claim rewards', 'Rewards paid.', 'claim')}
        {button('Withdraw', 'Deposit and rewards paid.', 'withdraw')}
        {status === 'jailed' && button('Unjail', 'The node is back.', 'unjail')}
        {status === 'left' && stake > 0n && button('Rejoin', 'The node is back.', 'unjail')}
      </div>
      <Outcome of={action} />
    </>
  );
}

function requirePercent(text: string): bigint {
  const basisPoints = parsePercent(text);
  if (basisPoints !== undefined) return basisPoints;
  throw new UserError('Give a percentage from 0 to 100 with up to two decimals, such as 7.5.');
}

function ProfileForms(props: { node: Address; view: ValidatorView; action: Action }): VNode {
  const { node, view, action } = props;
  const text = (label: string, name: string, initial: string): VNode => (
    <label>
      {label}
      <input type="text" name={name} defaultValue={initial} autocomplete="off" />
    </label>
  );
  return (
    <>
      <Form
        onSubmit={(field) =>
          action.run(COMMISSION_SET, () =>
            callStaking({
              functionName: 'setCommission',
              args: [node, requirePercent(field('percent'))],
            }),
          )
        }
      >
        {text('New commission', 'percent', formatPercent(view.nextCommission))}
        <button>Set commission</button>
      </Form>
      <Form
        onSubmit={(field) =>
          action.run('Saved.', () =>
            callStaking({
              functionName: 'describe',
              args: [node, field('title').trim(), field('website').trim()],
            }),
          )
        }
      >
        {text('Name', 'title', plainText(view.name))}
        {text('Web address', 'website', plainText(view.website))}
        <button>Save</button>
      </Form>
    </>
  );
}
