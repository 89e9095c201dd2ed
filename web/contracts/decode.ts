/**
 * Names calls, logs and errors. A selector is a hash of a signature, so any known ABI that has it
 * will do, which also serves proxies. The contract's own is tried first, for its parameters' names.
 */
import { decodeAbiParameters, toEventSelector, toFunctionSelector } from 'viem';
import type { Abi, AbiParameter } from 'viem';
import { formatAbiItem } from 'viem/utils';
import type { Address, Hex } from '../../src/encoding/hex.js';
import { printable } from '../../src/encoding/printable.js';
import type { HexLog } from '../../src/history/transfers.js';
import { at } from '../../src/util/at.js';
import { EXAMPLES } from './examples.js';
import { savedArtifacts } from './saved.js';
import { COMMON_ABI, STANDARD_ABIS } from './standards.js';
import { SYSTEM_ACCOUNTS } from './system.js';

type Kind = 'function' | 'event' | 'error';
type Item<K extends Kind> = Extract<Abi[number], { type: K }>;

export interface Argument {
  readonly parameter: AbiParameter;
  readonly value: unknown;
}

export interface Decoded {
  readonly name: string;
  readonly signature: string;
  readonly args: readonly Argument[];
}

const BUILT_IN: readonly Abi[] = [
  ...Object.values(STANDARD_ABIS),
  COMMON_ABI,
  ...EXAMPLES.map(({ abi }) => abi),
  ...[...SYSTEM_ACCOUNTS.values()].map(({ abi = [] }) => abi),
];

const PANICS = new Map([
  [0x01, 'an assertion failed'],
  [0x11, 'arithmetic overflow or underflow'],
  [0x12, 'division by zero'],
  [0x21, 'a value outside its enum'],
  [0x31, 'pop of an empty array'],
  [0x32, 'an index out of bounds'],
  [0x41, 'too much memory'],
]);

const SELECTOR_DIGITS = 10;
const selectors = new WeakMap<object, Hex>();

function selectorOf(item: Item<Kind>): Hex {
  const hash = item.type === 'event' ? toEventSelector : toFunctionSelector;
  const selector = selectors.get(item) ?? hash(formatAbiItem(item));
  selectors.set(item, selector);
  return selector;
}

function candidates<K extends Kind>(kind: K, address: Address, selector: string): Item<K>[] {
  const given = savedArtifacts();
  const own = (SYSTEM_ACCOUNTS.get(address) ?? given[address])?.abi ?? [];
  return [own, ...Object.values(given).map((each) => each?.abi ?? []), ...BUILT_IN]
    .flat()
    .filter((item): item is Item<K> => item.type === kind && selectorOf(item) === selector);
}

/** Anyone can send bytes that do not fit the signature that they begin with. */
function firstThatFits<T extends Item<Kind>>(
  items: readonly T[],
  decode: (item: T) => Argument[],
): (Decoded & { item: T }) | undefined {
  for (const item of items) {
    try {
      return { item, name: item.name, signature: formatAbiItem(item), args: decode(item) };
    } catch {
      continue;
    }
  }
  return undefined;
}

export function decodeArguments(parameters: readonly AbiParameter[], data: Hex): Argument[] {
  const values = parameters.length === 0 ? [] : decodeAbiParameters(parameters, data);
  return parameters.map((parameter, index) => ({ parameter, value: values[index] }));
}

function decodeSelected<T extends Item<Kind>>(items: readonly T[], data: Hex) {
  return firstThatFits(items, ({ inputs }) =>
    decodeArguments(inputs, `0x${data.slice(SELECTOR_DIGITS)}`),
  );
}

/** With `output`, it also gives what the call returned. */
export function decodeCall(
  to: Address,
  input: Hex,
  output?: Hex,
): (Decoded & { results?: readonly Argument[] | undefined }) | undefined {
  const call = decodeSelected(candidates('function', to, input.slice(0, SELECTOR_DIGITS)), input);
  if (!call || !output) return call;
  const returned = firstThatFits([call.item], ({ outputs }) => decodeArguments(outputs, output));
  return { ...call, results: returned?.args };
}

export function decodeLog({ address, topics, data }: HexLog): Decoded | undefined {
  const [selector = '', ...words] = topics;
  const fitting = candidates('event', address, selector).filter(
    ({ inputs }) => inputs.filter(({ indexed }) => indexed).length === words.length,
  );
  return firstThatFits(fitting, ({ inputs }) => {
    const plain = decodeArguments(
      inputs.filter(({ indexed }) => !indexed),
      data,
    );
    let [nextTopic, nextPlain] = [0, 0];
    return inputs.map((parameter) => {
      if (!parameter.indexed) return at(plain, nextPlain++);
      // Of a string, an array or a struct, a topic holds only the hash.
      const isHashed = /^(string|bytes|tuple)$|\]$/.test(parameter.type);
      const stored = isHashed ? { name: parameter.name, type: 'bytes32' } : parameter;
      return at(decodeArguments([stored], at(words, nextTopic++)), 0);
    });
  });
}

/** It reads only the selector, since a list may have no more of the input. */
export function methodOf({ to, input }: { to: Address | null; input: Hex }): string {
  if (to === null) return 'Deploy';
  if (input === '0x') return 'Send';
  const selector = input.slice(0, SELECTOR_DIGITS);
  return candidates('function', to, selector)[0]?.name ?? selector;
}

export function revertReasonOf(address: Address, data: Hex): string {
  if (data === '0x') return 'none given';
  const error = decodeSelected(candidates('error', address, data.slice(0, SELECTOR_DIGITS)), data);
  if (!error) return `unknown custom error ${data}`;
  const first = error.args[0]?.value;
  if (error.signature === 'Error(string)') return printable(String(first));
  const panic = error.signature === 'Panic(uint256)' && PANICS.get(Number(first));
  return panic || `${error.name}(${error.args.map(namedTextOf).join(', ')})`;
}

function namedTextOf({ parameter: { name }, value }: Argument): string {
  return name ? `${name}: ${textOf(value)}` : textOf(value);
}

export function textOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(textOf).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return printable(String(value));
  const fields = Object.entries(value).map(([name, each]) => `${name}: ${textOf(each)}`);
  return `{${fields.join(', ')}}`;
}
