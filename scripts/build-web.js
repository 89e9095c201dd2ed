/** Bundles web/ into dist/web with Vite. Does nothing if no input of the last build has changed. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';

const OUTPUT = 'dist/web';
const STAMP = 'cache/web-inputs.json';

/** `shared` are the files of src/ and artifacts/ that the pages import. */
function hashOfInputs(shared) {
  const own = readdirSync('web', { recursive: true })
    .filter((name) => /\.\w+$/.test(name))
    .map((name) => join('web', name));
  const hash = createHash('sha256');
  for (const path of [...own.sort(), ...shared, 'scripts/build-web.js', 'package-lock.json']) {
    hash.update(path).update(existsSync(path) ? readFileSync(path) : '');
  }
  return hash.digest('hex');
}

function isFresh() {
  if (!existsSync(STAMP) || !existsSync(join(OUTPUT, 'index.html'))) return false;
  const { shared, hash } = JSON.parse(readFileSync(STAMP, 'utf8'));
  return hash === hashOfInputs(shared);
}

if (!isFresh()) {
  const { build } = await import('vite');
  const shared = [];
  const noteShared = ({ id }) => {
    const path = relative('.', id);
    if (/^(src|artifacts)\b/.test(path)) shared.push(path);
  };
  await build({
    root: 'web',
    configFile: false,
    logLevel: 'warn',
    plugins: [{ name: 'note-shared', moduleParsed: noteShared }],
    build: {
      outDir: resolve(OUTPUT),
      emptyOutDir: true,
      // The first releases with CSS light-dark().
      target: ['chrome123', 'firefox120', 'safari17.5'],
      modulePreload: { polyfill: false },
      reportCompressedSize: false,
      license: { fileName: 'LICENSES.md' },
    },
  });
  mkdirSync('cache', { recursive: true });
  writeFileSync(STAMP, JSON.stringify({ shared, hash: hashOfInputs(shared) }));
}
