/** Settings as people write them, in a file, a flag or a variable. */
import { isIP } from 'node:net';
import { multiaddr } from '@multiformats/multiaddr';
import { peerIdFromString } from '@libp2p/peer-id';
import { z } from 'zod';
import { field } from '../genesis/fields.js';

/** A flag or a variable can only be text, so a file's `true` and `"true"` mean the same. */
function textField<T>(expected: string, read: (text: string) => T | undefined): z.ZodType<T> {
  return field(expected, (input) => {
    const isPlain = ['string', 'number', 'boolean'].includes(typeof input);
    return isPlain ? read(String(input).trim()) : undefined;
  });
}

const TRUTHS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

export const boolean = textField('true or false', (text) => TRUTHS.get(text.toLowerCase()));

export function oneOf<T extends string>(words: readonly T[]): z.ZodType<T> {
  const read = (text: string): T | undefined => words.find((word) => word === text.toLowerCase());
  return textField(`one of: ${words.join(', ')}`, read);
}

export const ipAddress = textField('an IP address, such as 127.0.0.1 or 0.0.0.0', (text) => {
  if (text.toLowerCase() === 'localhost') return '127.0.0.1';
  return isIP(text) === 0 ? undefined : text;
});

export const hostName = textField('a host name without a scheme or port, or *', (text) => {
  return /^(\*|[\w.-]+)$/.test(text) ? text.toLowerCase() : undefined;
});

export const origin = textField('a web origin, such as https://app.example.org, or *', (text) => {
  if (text === '*') return text;
  const isOrigin = /^[a-z][\w+.-]*:\/\/[^\s/?#@*]+\/?$/i.test(text) && URL.canParse(text);
  if (!isOrigin) return undefined;
  const { protocol, host } = new URL(text);
  return `${protocol}//${host}`;
});

export const filePath = z.string().min(1, 'must be the path of a file');

export const peerAddress = textField('a multiaddr, such as /ip4/192.0.2.7/tcp/9303', (text) => {
  const shape = /^\/(?:ip[46]|dns[46]?)\/[^/\s]+\/tcp\/[1-9]\d*(?:\/p2p\/(\w+))?$/.exec(text);
  try {
    if (shape?.[1] !== undefined) peerIdFromString(shape[1]);
    return shape === null ? undefined : multiaddr(text).toString();
  } catch {
    return undefined;
  }
});

/** A JSON array, or text with commas between the items. */
export function list<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  const split = (text: string): string[] => text.split(',').filter((part) => part.trim() !== '');
  return z.preprocess((input) => (typeof input === 'string' ? split(input) : input), z.array(item));
}
