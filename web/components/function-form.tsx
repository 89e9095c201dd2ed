/** A form for one function of a contract. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { encodeFunctionData, numberToHex, type AbiFunction } from 'viem';
import { formatAbiItem } from 'viem/utils';
import type { Address, Hash, Hex } from '../../src/encoding/hex.js';
import { parseAmount } from '../../src/system/amounts.js';
import { UserError } from '../../src/util/user-error.js';
import type { Head } from '../chain/head.js';
import { node } from '../chain/node.js';
import { parseArgument } from '../contracts/arguments.js';
import { decodeArguments, type Argument } from '../contracts/decode.js';
import { describeError } from '../lib/describe-error.js';
import { useLoad, type Loading } from '../lib/use-load.js';
import { explainRevert, send } from '../wallet/send.js';
import { useAction } from '../wallet/use-action.js';
import { connection } from '../wallet/wallets.js';
import { Arguments } from './decoded.js';
import { Form, Outcome } from './forms.js';

type Fields = (name: string) => string;

interface Props {
  readonly to: Address;
  readonly item: AbiFunction;
  readonly head: Head;
}

export function isRead({ stateMutability }: AbiFunction): boolean {
  return stateMutability === 'view' || stateMutability === 'pure';
}

function labelOf(item: AbiFunction, index: number): string {
  return item.inputs[index]?.name || `argument ${index + 1}`;
}

function dataOf(item: AbiFunction, field: Fields): Hex {
  const args = item.inputs.map((input, index) =>
    parseArgument(input, field(String(index)), labelOf(item, index)),
  );
  return encodeFunctionData({ abi: [item], args });
}

async function read({ to, item, head }: Props, field: Fields): Promise<Argument[]> {
  const call = { from: connection.value?.account, to, data: dataOf(item, field) };
  const output = await node
    .request({ method: 'eth_call', params: [call, numberToHex(head.number)] })
    .catch((error: unknown) => explainRevert(to, error));
  try {
    return decodeArguments(item.outputs, output);
  } catch (cause) {
    throw new UserError("The contract's answer does not fit this function's ABI.", { cause });
  }
}

/** Closed until it is asked for, so that a large contract's page makes no calls that nobody reads. */
export function FunctionForm(props: Props): VNode {
  const { item } = props;
  const [isOpen, setOpen] = useState(false);
  const Body = !isRead(item) ? WriteForm : item.inputs.length > 0 ? ReadForm : Getter;
  return (
    <details
      class="function"
      aria-label={formatAbiItem(item)}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>
        <b class="mono">{item.name}</b>
        <span class="mono muted">
          ({item.inputs.map(({ name, type }) => name || type).join(', ')})
        </span>{' '}
        {item.stateMutability === 'payable' && <span class="type">payable</span>}
      </summary>
      {isOpen && (
        <div class="stack">
          <Body {...props} />
        </div>
      )}
    </details>
  );
}

function Inputs({ item }: Pick<Props, 'item'>): VNode {
  return (
    <>
      {item.inputs.map((input, index) => (
        <label class="whole">
          {labelOf(item, index)}
          <input
            type="text"
            class="mono"
            name={String(index)}
            placeholder={typeOf(input)}
            autocomplete="off"
            spellcheck={false}
          />
        </label>
      ))}
    </>
  );
}

function typeOf(parameter: Argument['parameter']): string {
  if (!('components' in parameter)) return parameter.type;
  const fields = parameter.components.map((each) => `${typeOf(each)} ${each.name ?? ''}`.trim());
  return parameter.type.replace('tuple', `[${fields.join(', ')}]`);
}

function Result({ to, item, of: { value, error } }: Props & { of: Loading<Argument[]> }): VNode {
  return (
    <div class="outcome" role="status">
      {error === undefined ? (
        value && <Arguments contract={to} signature={formatAbiItem(item)} args={value} />
      ) : (
        <p class="notice bad">{describeError(error)}</p>
      )}
    </div>
  );
}

function Getter(props: Props): VNode {
  return <Result {...props} of={useLoad(() => read(props, () => ''), [props.head.number])} />;
}

function ReadForm(props: Props): VNode {
  const [result, setResult] = useState<Loading<Argument[]>>({});
  const submit = (field: Fields): Promise<void> =>
    read(props, field).then(
      (value) => setResult({ value }),
      (error: unknown) => setResult({ error }),
    );
  return (
    <>
      <Form onSubmit={submit}>
        <Inputs item={props.item} />
        <button>Read</button>
      </Form>
      <Result {...props} of={result} />
    </>
  );
}

function WriteForm({ to, item }: Props): VNode {
  const action = useAction();
  const isPayable = item.stateMutability === 'payable';
  function write(field: Fields): Promise<Hash> {
    const value = isPayable ? parseAmount(field('value').trim() || '0', 'dxn') : 0n;
    if (value === undefined)
      throw new UserError('Give an amount such as 0.5 or 2000 gwei, with no commas.');
    return send({ to, value, data: dataOf(item, field) });
  }
  return (
    <>
      <Form onSubmit={(field) => action.run('Done, and final.', () => write(field))}>
        <Inputs item={item} />
        {isPayable && (
          <label>
            DXN to send
            <input type="text" name="value" placeholder="0" autocomplete="off" />
          </label>
        )}
        <button class="primary">Write</button>
      </Form>
      <Outcome of={action} />
    </>
  );
}
