import { createHash } from 'node:crypto';
import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { toHex, wordOf } from '../../encoding/hex.js';
import { quantityOf } from '../../light/answers.js';
import type { Accounts, ExportedAccount } from './read-accounts.js';

const WRITE_CHARACTERS = 1024 * 1024;

export interface WrittenAlloc {
  readonly accounts: number;
  /** The sum of their balances. */
  readonly supply: bigint;
  readonly sha256: string;
}

/** Writes go-ethereum's `alloc`, an account a line. The file appears only once it is whole. */
export function writeAlloc(path: string, accounts: Accounts): WrittenAlloc {
  const draft = `${path}.tmp`;
  const file = openSync(draft, 'w');
  const digest = createHash('sha256');
  let [pending, count, supply] = ['{', 0, 0n];
  function flush(): void {
    digest.update(pending);
    writeFileSync(file, pending);
    pending = '';
  }
  try {
    for (const [address, account] of accounts) {
      pending += `${count++ === 0 ? '' : ','}\n  "${address}": `;
      supply += account.balance;
      for (const text of jsonOf(account)) if ((pending += text).length > WRITE_CHARACTERS) flush();
    }
    pending += '\n}\n';
    flush();
    fsyncSync(file);
  } catch (error) {
    rmSync(draft);
    throw error;
  } finally {
    closeSync(file);
  }
  renameSync(draft, path);
  return { accounts: count, supply, sha256: digest.digest('hex') };
}

/** In parts, since one contract's storage may be too large for a string. */
function* jsonOf({ balance, nonce, code, storage = [] }: ExportedAccount): Generator<string> {
  yield `{"balance":"${quantityOf(balance)}"`;
  if (nonce) yield `,"nonce":"${quantityOf(nonce)}"`;
  if (code?.length) yield `,"code":"${toHex(code)}"`;
  let slots = 0;
  for (const [slot, value] of storage) {
    yield `${slots++ === 0 ? ',"storage":{' : ','}"${wordOf(slot)}":"${wordOf(value)}"`;
  }
  yield slots === 0 ? '}' : '}}';
}
