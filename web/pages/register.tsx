import type { VNode } from 'preact';
import type { Address } from '../../src/encoding/hex.js';
import { formatAmount } from '../../src/system/amounts.js';
import { useAtHead } from '../chain/head.js';
import { readStakingTerms, STAKING } from '../chain/staking-terms.js';
import { Field, Form, Outcome, WithAccount } from '../components/forms.js';
import { Card, PageTitle } from '../components/layout.js';
import { Loaded } from '../components/states.js';
import { Code } from '../components/values.js';
import { exactDxn } from '../lib/format.js';
import { navigate, path } from '../lib/navigation.js';
import { useStore } from '../lib/store.js';
import { requireAmount } from '../lib/typed.js';
import { send } from '../wallet/send.js';
import { useAction } from '../wallet/use-action.js';
import { connection } from '../wallet/wallets.js';

export function RegisterPage(): VNode {
  const owner = useStore(connection)?.account ?? 'YOUR_ADDRESS';
  return (
    <>
      <PageTitle title="Register a node">
        The node keeps its keys, and your wallet keeps the money.
      </PageTitle>
      <Card title="1. Make the node, and start it">
        <p class="muted">
          On the node's machine, with the network's{' '}
          <a href="/genesis.json" download>
            genesis.json
          </a>{' '}
          and a peer's multiaddr. An active node that keeps missing roll calls is jailed.
        </p>
        <Code
          text={`dexon init --datadir my-node --genesis genesis.json --peer MULTIADDR --owner ${owner}\ndexon node --datadir my-node`}
        />
      </Card>
      <Card title="2. Lock its deposit">
        <WithAccount purpose="register a node">
          {(account) => <RegisterForm account={account} />}
        </WithAccount>
      </Card>
    </>
  );
}

function RegisterForm({ account }: { account: Address }): VNode {
  const action = useAction();

  async function register(field: (name: string) => string): Promise<void> {
    let page = '';
    const isDone = await action.run('Registered.', async () => {
      const { registrationCall } = await import('../wallet/registration.js');
      const { node, data } = registrationCall(field('registration'), account);
      page = `/validator/${node}`;
      return send({ to: STAKING.address, data, value: requireAmount(field('amount')) });
    });
    if (isDone && path.value === '/register') navigate(page);
  }

  return (
    <Loaded from={useAtHead(readStakingTerms)}>
      {({ minStake, backingToJoin }) => (
        <>
          <Form onSubmit={register}>
            <label class="whole">
              The registration that dexon init printed
              <textarea
                name="registration"
                class="mono"
                rows={5}
                placeholder="dexon-node-1:…"
                spellcheck={false}
              />
            </label>
            <Field
              label="DXN to stake"
              name="amount"
              initial={formatAmount(minStake).replace(' DXN', '')}
            />
            <button class="primary">Register and stake</button>
          </Form>
          {backingToJoin > minStake && (
            <p class="muted">
              A seat takes {exactDxn(backingToJoin)} of backing. With less, the node waits for
              delegations.
            </p>
          )}
          <Outcome of={action} />
        </>
      )}
    </Loaded>
  );
}
