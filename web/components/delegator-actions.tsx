import type { VNode } from 'preact';
import type { Delegation } from '../chain/delegations.js';
import { dxn } from '../lib/format.js';
import { requireAmount } from '../lib/typed.js';
import { callStaking } from '../wallet/call-staking.js';
import { useAction } from '../wallet/use-action.js';
import { Field, Form, Outcome } from './forms.js';
import { Fact } from './layout.js';
import { unlockText } from './unbonding.js';

const UNDELEGATED = 'Undelegated. It can be withdrawn after the unbonding period.';

export function DelegatorActions({ delegation }: { delegation: Delegation }): VNode {
  const { validator, stake, unstaked, rewards } = delegation;
  const node = validator.address;
  const action = useAction();
  const undelegate = (amount: () => bigint): Promise<boolean> =>
    action.run(UNDELEGATED, () =>
      callStaking({ functionName: 'undelegate', args: [node, amount()] }),
    );
  const collect = (functionName: 'claimDelegation' | 'withdrawDelegation') => (): void =>
    void action.run('Paid.', () => callStaking({ functionName, args: [node] }));

  return (
    <>
      <dl class="facts">
        <Fact name="Delegated">{dxn(stake)}</Fact>
        <Fact name="Earned">{dxn(rewards)}</Fact>
        {unstaked > 0n && (
          <Fact name="Unbonding">
            {dxn(unstaked)}, {unlockText(delegation)}
          </Fact>
        )}
      </dl>
      {validator.stake > 0n && (
        <Form
          onSubmit={(field) =>
            action.run('Delegated.', () =>
              callStaking(
                { functionName: 'delegate', args: [node] },
                requireAmount(field('amount')),
              ),
            )
          }
        >
          <Field label="DXN to delegate" name="amount" />
          <button class="primary">Delegate</button>
        </Form>
      )}
      {stake > 0n && (
        <Form onSubmit={(field) => undelegate(() => requireAmount(field('amount')))}>
          <Field label="DXN to undelegate" name="amount" />
          <button>Undelegate</button>
          <button type="button" onClick={() => void undelegate(() => stake)}>
            Undelegate all
          </button>
        </Form>
      )}
      {rewards + unstaked > 0n && (
        <div class="buttons">
          {rewards > 0n && <button onClick={collect('claimDelegation')}>Claim earnings</button>}
          {unstaked > 0n && (
            <button onClick={collect('withdrawDelegation')}>Withdraw delegation</button>
          )}
        </div>
      )}
      <Outcome of={action} />
    </>
  );
}
