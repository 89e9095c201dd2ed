import type { VNode } from 'preact';
import type { Address, Hash } from '../../src/encoding/hex.js';
import { readDelegationsOf } from '../chain/delegations.js';
import { useAtHead, type Head } from '../chain/head.js';
import { currentLive } from '../chain/live.js';
import { ask, node } from '../chain/node.js';
import { readValidatorsOf } from '../chain/validators.js';
import { AddNetworkButton } from '../components/add-network.js';
import { DelegationTable } from '../components/delegation-table.js';
import { Field, Form, Outcome, WithAccount } from '../components/forms.js';
import { Card, Fact, PageTitle } from '../components/layout.js';
import { Empty, Loaded } from '../components/states.js';
import { ValidatorTable } from '../components/validator-table.js';
import { AddressLink, Copyable } from '../components/values.js';
import { dxn } from '../lib/format.js';
import { useStore } from '../lib/store.js';
import { requireAmount, requireRecipient } from '../lib/typed.js';
import { send } from '../wallet/send.js';
import { useAction } from '../wallet/use-action.js';
import { connection, disconnect } from '../wallet/wallets.js';

async function readFunds(account: Address, head: Head) {
  const [balance, validators, delegations] = await Promise.all([
    node.getBalance({ address: account, ...head.at }),
    readValidatorsOf(account, head),
    readDelegationsOf(account, head),
  ]);
  return { account, balance, validators, delegations };
}

type Funds = Awaited<ReturnType<typeof readFunds>>;

export function WalletPage(): VNode {
  const account = useStore(connection)?.account;
  const { faucetAmount } = currentLive().network;
  const { value, error } = useAtHead(
    async (head) => account && readFunds(account, head),
    [account],
  );
  // What was read for the account before must not stand under this one's name.
  const funds = value?.account === account ? value : undefined;
  return (
    <>
      <PageTitle title="Wallet">Your keys stay in your wallet, which signs each step.</PageTitle>
      <div class="pair">
        <div class="stack">
          <NetworkCard />
          {faucetAmount && <FaucetCard account={account} amount={BigInt(faucetAmount)} />}
        </div>
        <div class="stack">
          <Card title="Account" aside={account && <button onClick={disconnect}>Disconnect</button>}>
            <WithAccount purpose="send, stake and vote">
              {(connected) => <Balance account={connected} balance={funds?.balance} />}
            </WithAccount>
          </Card>
          {account && <SendCard />}
        </div>
      </div>
      {account && (
        <Loaded from={{ value: funds, error }}>{(loaded) => <Stakes {...loaded} />}</Loaded>
      )}
    </>
  );
}

function NetworkCard(): VNode {
  const { name, chainId } = currentLive().network;
  const action = useAction();
  const isLocal = ['localhost', '127.0.0.1'].includes(location.hostname);
  return (
    <Card title="Network" aside={<AddNetworkButton action={action} />}>
      <dl class="facts">
        <Fact name="Name">{name}</Fact>
        <Fact name="RPC and explorer">
          <Copyable text={location.origin} />
        </Fact>
        <Fact name="Chain id">{chainId}</Fact>
        <Fact name="Currency symbol">DXN</Fact>
      </dl>
      {location.protocol !== 'https:' && !isLocal && (
        <p class="notice warn">
          MetaMask lets a page add only a network on https or localhost. Enter these in its
          settings.
        </p>
      )}
      <Outcome of={action} />
    </Card>
  );
}

function FaucetCard({ account, amount }: { account: Address | undefined; amount: bigint }): VNode {
  const action = useAction('Asking the faucet…');
  async function take(text: string): Promise<Hash> {
    const address = requireRecipient(text);
    return (await ask<{ hash: Hash }>('/explorer/faucet', { address })).hash;
  }
  return (
    <Card title="Faucet">
      <p class="muted">Test coins with no value, once a minute for each address.</p>
      <Form onSubmit={(field) => action.run(`Paid ${dxn(amount)}.`, () => take(field('address')))}>
        <Field key={account} label="Pay to" name="address" initial={account} />
        <button class="primary">Get {dxn(amount)}</button>
      </Form>
      <Outcome of={action} />
    </Card>
  );
}

function Balance({ account, balance }: { account: Address; balance: bigint | undefined }): VNode {
  return (
    <>
      <strong class="figure">{balance === undefined ? '…' : dxn(balance)}</strong>
      <p>
        <AddressLink address={account} whole />
      </p>
    </>
  );
}

function SendCard(): VNode {
  const action = useAction();
  const pay = (field: (name: string) => string): Promise<Hash> =>
    send({ to: requireRecipient(field('address')), value: requireAmount(field('amount')) });
  return (
    <Card title="Send">
      <Form onSubmit={(field) => action.run('Sent, and final.', () => pay(field))}>
        <div class="whole">
          <Field label="To" name="address" />
        </div>
        <Field label="Amount in DXN" name="amount" />
        <button class="primary">Send</button>
      </Form>
      <Outcome of={action} />
    </Card>
  );
}

function Stakes({ validators, delegations }: Funds): VNode {
  const register = (
    <a class="button" href="/register">
      Register a node
    </a>
  );
  return (
    <>
      {delegations.length > 0 && (
        <Card title="Your delegations">
          <DelegationTable rows={delegations} />
        </Card>
      )}
      <Card title="Your nodes" aside={register}>
        {validators.length > 0 ? (
          <ValidatorTable rows={validators} />
        ) : (
          <Empty>This account owns no node.</Empty>
        )}
      </Card>
    </>
  );
}
