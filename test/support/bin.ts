/** Tests run the bundled command. Importing this makes it again if `tsc` has run since. */
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { BIN_PATH } from '../../src/devnet/node-process.js';

const ROOT = new URL('../../', import.meta.url);
const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedMs(BIN_PATH) < changedMs(new URL('dist/.tsbuildinfo', ROOT))) {
  execFileSync(process.execPath, ['scripts/bundle.js'], { cwd: ROOT });
}

export { BIN_PATH };
