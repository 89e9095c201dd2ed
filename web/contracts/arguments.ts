/** Reads what a person types into a contract's form as the value of an ABI type. */
import type { AbiParameter } from 'viem';
import { UserError } from '../../src/util/user-error.js';
import { requireRecipient } from '../lib/typed.js';

const INTEGER =
  /^(-?)(?:(0x[0-9a-f]+)|(\d+)(?:\.(\d+))?(?:e\+?(\d{1,2}))?)\s*(wei|gwei|dxn|ether)?$/;
const EXPONENTS: Partial<Record<string, number>> = { gwei: 9, dxn: 18, ether: 18 };
/** A quoted string, a bracket, a brace, a colon or a comma, or else whatever lies between them. */
const TOKEN = /"(?:[^"\\]|\\.)*"|[[\]{}:,]|[^[\]{}:,"\s](?:[^[\]{}:,"]*[^[\]{}:,"\s])?/g;

export function parseArgument(parameter: AbiParameter, text: string, label: string): unknown {
  try {
    const isNested = /\]$|^tuple$/.test(parameter.type);
    return valueOf(parameter, isNested ? parseNested(text) : text);
  } catch (cause) {
    if (!(cause instanceof UserError)) throw cause;
    throw new UserError(`${label}: ${cause.message}`, { cause });
  }
}

/** JSON, in which quotes may be left out. Numbers stay text, as JSON would round large ones. */
function parseNested(text: string): unknown {
  try {
    return JSON.parse(
      text.replace(TOKEN, (token) => (/^["[\]{}:,]/.test(token) ? token : JSON.stringify(token))),
    );
  } catch {
    throw new UserError('Write a list in brackets, such as [1, 2].');
  }
}

function valueOf(parameter: AbiParameter, given: unknown): unknown {
  const { type } = parameter;
  const [, itemType, length] = /^(.*)\[(\d*)\]$/.exec(type) ?? [];
  if (itemType !== undefined) {
    const items = listOf(given, length ? Number(length) : undefined);
    return items.map((item) => valueOf({ ...parameter, type: itemType }, item));
  }
  if ('components' in parameter) {
    const { components } = parameter;
    const isNamed = typeof given === 'object' && given !== null && !Array.isArray(given);
    const fields = isNamed
      ? components.map(({ name = '' }) => (given as Record<string, unknown>)[name])
      : given;
    const items = listOf(fields, components.length);
    return components.map((component, index) => valueOf(component, items[index]));
  }
  if (typeof given !== 'string')
    throw new UserError(`Give one ${type} for ${parameter.name ?? 'it'}.`);
  if (type === 'string') return given;
  if (type === 'address') return requireRecipient(given);
  const text = given.trim().toLowerCase();
  if (type === 'bool') return booleanOf(text);
  return /^u?int/.test(type) ? integerOf(text, type) : bytesOf(text, type);
}

function listOf(given: unknown, length: number | undefined): unknown[] {
  if (Array.isArray(given) && (length ?? given.length) === given.length) return given;
  throw new UserError(`Write a list of ${length ?? 'any number of'} values in brackets.`);
}

function booleanOf(text: string): boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  throw new UserError('Write true or false.');
}

function integerOf(text: string, type: string): bigint {
  const match = INTEGER.exec(text);
  const [, sign, hex, whole = '', fraction = '', power = '0', unit = ''] = match ?? [];
  const digits = fraction.replace(/0+$/, '');
  const zeros = Number(power) + (EXPONENTS[unit] ?? 0) - digits.length;
  if (!match || zeros < 0) {
    throw new UserError('Write a whole number, such as 250, 2.5e6 or 0.5 DXN, with no commas.');
  }
  const value = (sign ? -1n : 1n) * BigInt(hex ?? whole + digits) * 10n ** BigInt(zeros);
  const bits = Number(/\d+/.exec(type)?.[0] ?? 256);
  const fitted = type.startsWith('u') ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value);
  if (fitted !== value) throw new UserError(`That number does not fit a ${type}.`);
  return value;
}

function bytesOf(text: string, type: string): string {
  const size = /\d+/.exec(type)?.[0];
  const digits = text.replace(/^0x/, '');
  if (new RegExp(`^([0-9a-f]{2})${size ? `{${size}}` : '*'}$`).test(digits)) return `0x${digits}`;
  throw new UserError(`Write 0x and ${size ? 2 * Number(size) : 'pairs of'} hexadecimal digits.`);
}
