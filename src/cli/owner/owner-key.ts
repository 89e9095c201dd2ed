import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { isKeystoreJson, Wallet, type BaseWallet } from 'ethers/wallet';
import { readPasswordFile, readTextFile } from '../../config/read-file.js';
import { SECP256K1_ORDER } from '../../crypto/ecdsa.js';
import { UserError } from '../../util/user-error.js';
import type { OwnerOptions } from './options.js';

/** Never from a flag, which other users can read in the process list. No message repeats it. */
export async function readOwnerKey(options: OwnerOptions): Promise<BaseWallet> {
  if (options.keystore !== undefined) {
    return openKeystore(options.keystore, options.keystorePasswordFile);
  }
  const text = process.env.DEXON_PRIVATE_KEY?.trim() ?? '';
  if (text === '') {
    throw new UserError(
      "the owner's key is needed: give --keystore FILE, or set DEXON_PRIVATE_KEY",
    );
  }
  const key = `0x${text.replace(/^0x/i, '')}`;
  if (!/^0x[0-9a-f]{64}$/i.test(key) || BigInt(key) === 0n || BigInt(key) >= SECP256K1_ORDER) {
    throw new UserError('DEXON_PRIVATE_KEY must be a private key of 64 hexadecimal digits');
  }
  return new Wallet(key);
}

async function openKeystore(path: string, passwordFile: string | undefined): Promise<BaseWallet> {
  const json = readTextFile(path);
  if (!isKeystoreJson(json)) {
    throw new UserError(`${path} is not a version 3 keystore, as geth, cast and ethers write`);
  }
  const password = passwordFile === undefined ? await ask(path) : readPasswordFile(passwordFile);
  // geth and cast take a password's bytes as they are, and ethers takes its NFKC form. An accent may
  // also be typed in one way here and in another where the file was made.
  const forms = new Set([
    password,
    ...['NFKC', 'NFC', 'NFD'].map((form) => password.normalize(form)),
  ]);
  let cause: unknown;
  for (const form of forms) {
    try {
      return await Wallet.fromEncryptedJson(json, new TextEncoder().encode(form));
    } catch (error) {
      cause = error;
    }
  }
  throw new UserError(`the password does not open ${path}, or the file is damaged`, { cause });
}

async function ask(path: string): Promise<string> {
  if (!process.stdin.isTTY) {
    throw new UserError(`${path} needs its password: give --keystore-password-file FILE`);
  }
  const hidden = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: hidden, terminal: true });
  process.stderr.write(`Password for ${path}: `);
  try {
    return await terminal.question('');
  } catch (cause) {
    throw new UserError('no password was given', { cause });
  } finally {
    terminal.close();
    process.stderr.write('\n');
  }
}
