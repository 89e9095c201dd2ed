/** The chain database's keys: one letter, then fixed-width big-endian fields. */
import type { Hash } from '../encoding/hex.js';

export const NUMBER_BYTES = 6;

function named(text: string): Uint8Array {
  return Buffer.from(text);
}

function numbered(letter: string): (number: number) => Uint8Array {
  return (number) => {
    const key = Buffer.allocUnsafe(1 + NUMBER_BYTES);
    key[0] = letter.charCodeAt(0);
    key.writeUIntBE(number, 1, NUMBER_BYTES);
    return key;
  };
}

function hashed(letter: string): (hash: Hash) => Uint8Array {
  return (hash) => {
    const key = Buffer.allocUnsafe(33).fill(letter.charCodeAt(0));
    key.write(hash.slice(2), 1, 'hex');
    return key;
  };
}

export const KEY = {
  network: named('N'),
  head: named('H'),
  history: named('F'),
  download: named('W'),
  queue: named('Q'),
  ledgerNames: named('L'),
  ledgerPart: (name: string): Uint8Array => named(`L/${name}`),
  epoch: numbered('e'),
  epochStart: numbered('m'),
  handOver: numbered('o'),
  header: numbered('h'),
  delivery: numbered('d'),
  bodies: numbered('b'),
  callbacks: numbered('a'),
  receipts: numbered('r'),
  leftovers: numbered('j'),
  prelude: numbered('p'),
  trieNode: numbered('s'),
  wanted: numbered('w'),
  blockNumber: hashed('n'),
  location: hashed('t'),
  dropReason: hashed('x'),
  code: hashed('c'),
  preimage: hashed('k'),
  /** See log-index.ts. */
  logTerm(term: number, block: number): Uint8Array {
    const key = Buffer.allocUnsafe(6 + NUMBER_BYTES);
    key.write('l');
    key.writeUIntBE(term, 1, 5);
    key.writeUIntBE(block, 6, NUMBER_BYTES);
    return key;
  },
};

/** The range that holds every preimage. */
export const PREIMAGE_KEYS = { gte: named('k'), lt: named('l') };
