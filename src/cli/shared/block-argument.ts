import { InvalidArgumentError } from 'commander';

export function naturalOf(text: string): bigint | undefined {
  return /^(\d+|0x[0-9a-f]+)$/i.test(text) ? BigInt(text) : undefined;
}

export function blockArgument(text: string): number | 'latest' {
  if (text === 'latest') return text;
  const number = Number(naturalOf(text));
  if (Number.isSafeInteger(number)) return number;
  throw new InvalidArgumentError('It must be a block number, or latest.');
}
