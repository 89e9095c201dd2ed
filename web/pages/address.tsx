/** An account, a contract or a token. All that it shows is read at one block. */
import type { VNode } from 'preact';
import { getAddress, size } from 'viem';
import type { Address } from '../../src/encoding/hex.js';
import { readDelegationsOf } from '../chain/delegations.js';
import { useAtHead, type Head } from '../chain/head.js';
import { readValidators, readValidatorsOf } from '../chain/validators.js';
import { ContractView } from '../components/contract-view.js';
import { DelegationTable } from '../components/delegation-table.js';
import { HoldingsCard } from '../components/holdings.js';
import { IndexNotice } from '../components/index-notice.js';
import { Badge, Card, Fact, PageTitle, Stat } from '../components/layout.js';
import { cursorIn, CursorPager, NEWEST } from '../components/pager.js';
import { Empty, Loaded, NotFound } from '../components/states.js';
import { TransactionTable, TransferTable } from '../components/tables.js';
import { ValidatorTable } from '../components/validator-table.js';
import { AddressLink, BlockLink, Copyable, nameOf, TransactionLink } from '../components/values.js';
import { readHoldings, type TokenFacts } from '../contracts/tokens.js';
import { readAccount, type Account } from '../history/account.js';
import { readHistory, readTransfers } from '../history/lists.js';
import { clipped, dxn, exactDxn, grouped, plural, units } from '../lib/format.js';
import { hrefWith, useQuery } from '../lib/navigation.js';
import { addressOf } from '../lib/typed.js';

const TABS = {
  token: 'Transfers',
  transactions: 'Transactions',
  transfers: 'Token transfers',
  contract: 'Contract',
};
type Tab = keyof typeof TABS;

export function AddressPage({ id }: { id: string }): VNode {
  const address = addressOf(id);
  if (address) return <Followed address={address} />;
  return <NotFound title="Not an address">An address is 0x and 40 hexadecimal digits.</NotFound>;
}

/** The first is the one that the page opens with. */
function tabsOf({ token, code }: Account): [Tab, ...Tab[]] {
  if (token) return ['token', 'transactions', 'contract', 'transfers'];
  return code ? ['transactions', 'transfers', 'contract'] : ['transactions', 'transfers'];
}

async function readView(address: Address, query: URLSearchParams, head: Head) {
  const account = await readAccount(address, head);
  const tabs = tabsOf(account);
  const tab = tabs.find((each) => each === query.get('tab')) ?? tabs[0];
  const cursor = cursorIn(query);
  const tokensAfter = addressOf(query.get('tokens') ?? '');
  const listed = account.index && tab;
  const [itself, owned, delegations, holdings, transactions, transfers] = await Promise.all([
    readValidators([address], head),
    readValidatorsOf(address, head),
    readDelegationsOf(address, head),
    account.index && readHoldings(address, tokensAfter, head),
    listed === 'transactions' && readHistory(address, cursor, head),
    (listed === 'transfers' || listed === 'token') &&
      readTransfers(listed === 'token' ? 'Token' : 'Holder', address, cursor, head),
  ]);
  const validators = [...itself.filter(({ status }) => status !== 'unknown'), ...owned];
  return { head, query, account, tab, validators, delegations, holdings, transactions, transfers };
}

type View = Awaited<ReturnType<typeof readView>>;

function Followed({ address }: { address: Address }): VNode {
  const query = useQuery();
  const loading = useAtHead((head) => readView(address, query, head), [query.toString()]);
  const { token, isContract } = loading.value?.account ?? {};
  const kind = token ? 'Token' : isContract ? 'Contract' : 'Address';
  return (
    <>
      <PageTitle
        title={token?.name ?? nameOf(address) ?? kind}
        aside={token && <Badge tone="plain">{token.standard} token</Badge>}
      >
        <Copyable text={getAddress(address)} />
      </PageTitle>
      <Loaded from={loading}>{(view) => <Details {...view} />}</Loaded>
    </>
  );
}

function Details(view: View): VNode {
  const { head, query, account, tab, validators, delegations, holdings } = view;
  const { balance, nonce, code, token, isContract } = account;
  return (
    <>
      <div class="stats">
        {token && <TokenStats {...token} />}
        <Stat name="Balance" value={dxn(balance)}>
          {dxn(balance) !== exactDxn(balance) && <p>{exactDxn(balance)}</p>}
        </Stat>
        {!isContract && <Stat name="Nonce" value={grouped(nonce)} />}
        {isContract && !token && (
          <Stat name="Code size" value={plural(size(code ?? '0x'), 'byte')} />
        )}
      </div>
      <Origin {...account} />
      {holdings && <HoldingsCard {...holdings} isFirst={!query.has('tokens')} />}
      {validators.length > 0 && (
        <Card title="Validators">
          <ValidatorTable rows={validators} />
        </Card>
      )}
      {delegations.length > 0 && (
        <Card title="Delegations">
          <DelegationTable rows={delegations} />
        </Card>
      )}
      <nav class="tabs" aria-label="Views of this address">
        {tabsOf(account).map((each) => (
          <a
            href={hrefWith({ ...NEWEST, tab: each })}
            aria-current={each === tab ? 'page' : undefined}
          >
            {token && each === 'transfers' ? 'Other tokens' : TABS[each]}
          </a>
        ))}
      </nav>
      {tab === 'contract' && code ? (
        <ContractView contract={{ ...account, code }} head={head} />
      ) : (
        <List {...view} />
      )}
      <p class="muted note">
        As of block <BlockLink number={head.number} />.
      </p>
    </>
  );
}

function TokenStats({ standard, supply, symbol, decimals }: TokenFacts): VNode {
  return (
    <>
      {supply !== undefined && (
        <Stat
          name="Total supply"
          value={`${clipped(units(supply, decimals ?? 0, 4), 30)} ${symbol ?? ''}`}
        />
      )}
      {symbol && <Stat name="Symbol" value={symbol} />}
      {standard === 'ERC-20' && <Stat name="Decimals" value={String(decimals ?? 'not given')} />}
    </>
  );
}

function Origin({ creation, implementation, isContract }: Account): VNode | null {
  if (!creation && !implementation) return null;
  return (
    <Card title="Overview">
      <dl class="facts">
        {creation && (
          <Fact name="Created by">
            <AddressLink address={creation.creator} /> in <TransactionLink hash={creation.hash} />
          </Fact>
        )}
        {implementation && (
          <Fact name={isContract ? 'Implementation' : 'Runs the code of'}>
            <AddressLink address={implementation.address} whole />{' '}
            <Badge tone="plain">{implementation.kind}</Badge>
          </Fact>
        )}
      </dl>
    </Card>
  );
}

function List({
  head,
  query,
  account: { address, index },
  tab,
  transactions,
  transfers,
}: View): VNode {
  const page = transactions || transfers;
  if (!index || !page) {
    return (
      <Card title={TABS[tab]}>
        <Empty>
          This node keeps no history by address. Its operator can turn that on with{' '}
          <code>--address-index</code>.
        </Empty>
      </Card>
    );
  }
  const isEmpty = page.rows.length === 0;
  return (
    <Card title={TABS[tab]}>
      <IndexNotice index={index} head={head} />
      {isEmpty && transfers && <Empty>There are no transfers here.</Empty>}
      {isEmpty && transactions && (
        <Empty>
          There are no transactions here. Tokens that it was sent are under{' '}
          <a href={hrefWith({ ...NEWEST, tab: 'transfers' })}>its token transfers</a>.
        </Empty>
      )}
      {!isEmpty && transactions && <TransactionTable rows={transactions.rows} own={address} />}
      {!isEmpty && transfers && <TransferTable rows={transfers.rows} own={address} />}
      <CursorPager page={page} query={query} />
    </Card>
  );
}
