import type { VNode } from 'preact';
import { encodeFunctionData } from 'viem';
import type { Hash } from '../../src/encoding/hex.js';
import { STAKING, type Validator } from '../chain/validators.js';
import { requireAmount } from '../lib/typed.js';
import { send } from '../wallet/send.js';
import { useAction } from '../wallet/use-action.js';
import { Field, Form, Outcome } from './forms.js';

const UNSTAKED = 'Unstaked. It can be withdrawn after the lock-up.';
const LEFT = 'The node has left. Keep it running until it is on no committee.';

export function OwnerActions({ validator }: { validator: Validator }): VNode {
  const { address, status, stake } = validator;
  const action = useAction();

  function call(
    functionName: 'stake' | 'withdraw' | 'claim' | 'unjail',
    value?: bigint,
  ): Promise<Hash> {
    const data = encodeFunctionData({ ...STAKING, functionName, args: [address] });
    return send({ to: STAKING.address, data, value });
  }

  function unstake(amount: bigint): Promise<Hash> {
    const data = encodeFunctionData({
      ...STAKING,
      functionName: 'unstake',
      args: [address, amount],
    });
    return send({ to: STAKING.address, data });
  }

  const button = (label: string, doneText: string, work: () => Promise<Hash>): VNode => (
    <button type="button" onClick={() => void action.run(doneText, work)}>
      {label}
    </button>
  );

  return (
    <>
      <Form
        onSubmit={(field) =>
          action.run('Staked.', () => call('stake', requireAmount(field('amount'))))
        }
      >
        <Field label="DXN to stake" name="amount" />
        <button class="primary">Stake</button>
      </Form>
      <Form
        onSubmit={(field) => action.run(UNSTAKED, () => unstake(requireAmount(field('amount'))))}
      >
        <Field label="DXN to unstake" name="amount" />
        <button>Unstake</button>
        {stake > 0n && button('Unstake all', LEFT, () => unstake(stake))}
      </Form>
      <p class="muted">Unstaking again restarts the lock-up of all that is unstaked.</p>
      <div class="buttons">
        {button('Claim rewards', 'Rewards paid.', () => call('claim'))}
        {button('Withdraw', 'Deposit and rewards paid.', () => call('withdraw'))}
        {status === 'jailed' && button('Unjail', 'Back in the node set.', () => call('unjail'))}
      </div>
      <Outcome of={action} />
    </>
  );
}
