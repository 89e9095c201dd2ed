import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { getAddress, size } from 'viem';
import type { Address, Hex } from '../../src/encoding/hex.js';
import { searchActivity, type Activity } from '../chain/activity.js';
import { KNOWN_CONTRACTS } from '../chain/decode.js';
import { useAtHead, type Head } from '../chain/head.js';
import { node } from '../chain/node.js';
import { readValidators, readValidatorsOf } from '../chain/validators.js';
import { Card, PageTitle, Stat } from '../components/layout.js';
import { Empty, Loaded, NotFound } from '../components/states.js';
import { TransactionTable } from '../components/tables.js';
import { ValidatorTable } from '../components/validator-table.js';
import { AddressLink, Code, Copyable } from '../components/values.js';
import { describeError } from '../lib/describe-error.js';
import { dxn, exactDxn, grouped, plural } from '../lib/format.js';
import { addressOf } from '../lib/typed.js';
import { useLoad } from '../lib/use-load.js';

/** EIP-7702: an account whose code is this and an address runs that address's code. */
const DELEGATION = '0xef0100';

export function AddressPage({ id }: { id: string }): VNode {
  const address = addressOf(id);
  if (address) return <Account address={address} />;
  return <NotFound title="Not an address">An address is 0x and 40 hexadecimal digits.</NotFound>;
}

async function readAccount(address: Address, head: Head) {
  const [balance, nonce, code, itself, owned] = await Promise.all([
    node.getBalance({ address, ...head.at }),
    node.getTransactionCount({ address, ...head.at }),
    node.getCode({ address, ...head.at }),
    readValidators([address], head),
    readValidatorsOf(address, head),
  ]);
  const validators = [...itself.filter(({ status }) => status !== 'unknown'), ...owned];
  return { balance, nonce, code, validators };
}

function Account({ address }: { address: Address }): VNode {
  const loading = useAtHead((head) => readAccount(address, head));
  const isContract = loading.value?.code?.startsWith(DELEGATION) === false;
  const title = KNOWN_CONTRACTS.get(address)?.name ?? (isContract ? 'Contract' : 'Address');
  return (
    <>
      <PageTitle title={title}>
        <Copyable text={getAddress(address)} />
      </PageTitle>
      <Loaded from={loading}>
        {({ balance, nonce, code, validators }) => (
          <>
            <div class="stats">
              <Stat name="Balance" value={dxn(balance)}>
                {dxn(balance) !== exactDxn(balance) && <p>{exactDxn(balance)}</p>}
              </Stat>
              <Stat name="Nonce" value={grouped(nonce)} />
            </div>
            {validators.length > 0 && (
              <Card title="Validators">
                <ValidatorTable rows={validators} />
              </Card>
            )}
            <History address={address} state={`${nonce} ${String(balance)}`} />
            {code && <CodeCard code={code} />}
          </>
        )}
      </Loaded>
    </>
  );
}

function CodeCard({ code }: { code: Hex }): VNode {
  return (
    <Card title="Code" aside={<span class="muted">{plural(size(code), 'byte')}</span>}>
      {code.startsWith(DELEGATION) ? (
        <p>
          Delegates to <AddressLink address={`0x${code.slice(DELEGATION.length)}`} whole />
        </p>
      ) : (
        <Code text={code} />
      )}
    </Card>
  );
}

/** It searches again when `state` changes, until the visitor starts to go further back. */
function History({ address, state }: { address: Address; state: string }): VNode {
  const [later, setLater] = useState<Activity>();
  const [searchedState, setSearchedState] = useState(state);
  const loading = useLoad(() => searchActivity(address, later), [later ?? searchedState]);
  // Only when a search has ended: a busy account changes faster than one can finish.
  const startedAfter = useRef(loading);
  useEffect(() => {
    if (state === searchedState || loading === startedAfter.current) return;
    startedAfter.current = loading;
    setSearchedState(state);
  });
  return (
    <Card title="Transactions">
      <Loaded from={loading}>
        {(activity) => (
          <>
            {activity.transactions.length > 0 ? (
              <TransactionTable rows={activity.transactions} />
            ) : (
              <Empty>None from or to this address in the blocks searched.</Empty>
            )}
            <div class="foot">
              <span class="muted">
                Searched blocks {grouped(activity.firstBlock)} to {grouped(activity.lastBlock)}.{' '}
                {loading.error !== undefined && describeError(loading.error)}
              </span>
              {activity.firstBlock > 1 && (
                <button onClick={() => setLater({ ...activity })}>Search further back</button>
              )}
            </div>
          </>
        )}
      </Loaded>
    </Card>
  );
}
