import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { encryptKeystoreJsonSync } from 'ethers/wallet';
import { readOwnerKey } from '../../src/cli/owner/owner-key.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { fileWith, userError } from '../config/files.js';
import { scratchFolder } from '../support/devnet.js';
import { foundryBinary } from '../support/foundry.js';

const [owner] = devnetAccounts();

async function open(keystore: string, password: string) {
  const wallet = await readOwnerKey({ keystore, keystorePasswordFile: fileWith(password) });
  return wallet.address.toLowerCase();
}

describe('an owner’s keystore', () => {
  it('opens if cast made it, with a password that normalising would change', async () => {
    for (const password of ['密码！123', 'x²', 'a\u0308']) {
      const dir = scratchFolder();
      const flags = ['--keystore-dir', dir, '--private-key', owner.privateKey];
      const args = ['wallet', 'import', 'owner', ...flags, '--unsafe-password', password];
      execFileSync(foundryBinary('cast'), args);
      assert.equal(await open(join(dir, 'owner'), password), owner.address);
    }
  });

  it('opens if ethers made it, and only with its password', async () => {
    const keystore = fileWith(encryptKeystoreJsonSync(owner, 'x²', { scrypt: { N: 2 } }));
    assert.equal(await open(keystore, 'x²'), owner.address);
    await assert.rejects(open(keystore, 'x³'), userError(/the password does not open/));
  });
});
