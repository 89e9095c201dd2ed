/** The arguments of a call or an event, each in the form that its type is best read in. */
import type { VNode } from 'preact';
import type { Address } from '../../src/encoding/hex.js';
import { textOf, type Argument, type Decoded } from '../contracts/decode.js';
import { SYSTEM_ACCOUNTS } from '../contracts/system.js';
import { readToken } from '../contracts/tokens.js';
import { exactDxn } from '../lib/format.js';
import { useLoad } from '../lib/use-load.js';
import { TokenAmount } from './amounts.js';
import { AddressLink } from './values.js';

/** In each of these, the one number is an amount of the token, if the contract has decimals. */
const TOKEN_SIGNATURES = new Set([
  'transfer(address,uint256)',
  'transferFrom(address,address,uint256)',
  'approve(address,uint256)',
  'balanceOf(address)',
  'allowance(address,address)',
  'totalSupply()',
  'Transfer(address,address,uint256)',
  'Approval(address,address,uint256)',
]);
/** What the system contracts call their sums of wei. */
const WEI_NAMES = new Set(['amount', 'prepaid', 'stake', 'unstaked', 'rewards']);
const MAX_CHARACTERS = 20_000;

interface Props extends Pick<Decoded, 'signature' | 'args'> {
  readonly contract: Address;
}

export function Arguments({ contract, signature, args }: Props): VNode | null {
  if (args.length === 0) return null;
  return (
    <dl class="arguments">
      {args.map((argument) => (
        <div>
          <dt>
            {argument.parameter.name} <span class="type">{argument.parameter.type}</span>
          </dt>
          <dd>
            <Value {...{ contract, signature, argument }} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

function Value(props: Omit<Props, 'args'> & { argument: Argument }): VNode {
  const { contract, signature } = props;
  const { parameter, value } = props.argument;
  if (parameter.type === 'address') {
    return <AddressLink address={String(value).toLowerCase() as Address} whole />;
  }
  if (typeof value === 'bigint' && TOKEN_SIGNATURES.has(signature)) {
    return <InDecimals contract={contract} amount={value} />;
  }
  if (
    typeof value === 'bigint' &&
    SYSTEM_ACCOUNTS.has(contract) &&
    WEI_NAMES.has(parameter.name ?? '')
  ) {
    return <>{exactDxn(value)}</>;
  }
  const text = textOf(value);
  const shown = text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS)}…` : text;
  return <bdi class="mono">{parameter.type === 'string' ? `"${shown}"` : shown}</bdi>;
}

function InDecimals({ contract, amount }: { contract: Address; amount: bigint }): VNode {
  const { value: token } = useLoad(() => readToken(contract), [contract]);
  const raw = String(amount);
  if (token?.decimals === undefined) return <span class="mono">{raw}</span>;
  return (
    <>
      <TokenAmount token={token} amount={amount} /> <span class="mono muted">({raw})</span>
    </>
  );
}
