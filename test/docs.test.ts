import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const MANUAL = readdirSync(join(ROOT, 'docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const PAGES = ['README.md', ...MANUAL];

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const exists = (path) => existsSync(join(ROOT, path));
const found = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

function anchorsOf(page) {
  return found(read(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

describe('the docs', () => {
  it('link only to files and headings that exist', () => {
    const broken = PAGES.flatMap((page) =>
      found(read(page), /\]\((?!https?:)([^)\s]+)\)/g).flatMap((link) => {
        const [file, anchor] = link.split('#');
        const target = file ? join(dirname(page), file) : page;
        const isSound = exists(target) && (!anchor || anchorsOf(target).includes(anchor));
        return isSound ? [] : `${page}: ${link}`;
      }),
    );
    assert.deepEqual(broken, []);
  });

  it('are all listed in the README', () => {
    const unlisted = MANUAL.filter((page) => !read('README.md').includes(`(${page})`));
    assert.deepEqual(unlisted, []);
  });

  it('name only npm scripts that exist', () => {
    const { scripts } = JSON.parse(read('package.json'));
    const named = PAGES.flatMap((page) => found(read(page), /npm run ([\w:-]+)/g));
    assert.deepEqual(
      named.filter((name) => !(name in scripts)),
      [],
    );
  });

  it('map the paper to code and tests that exist', () => {
    const rows = found(read('docs/design/architecture.md'), /^\| \d\.\d [^|]*\|(.*)$/gm);
    const paths = rows.flatMap((row) => {
      const [code, tests] = row.split('|').map((cell) => found(cell, /`([^`]+)`/g));
      return [...code.map((path) => `src/${path}`), ...tests.map((path) => `test/${path}`)];
    });
    assert(rows.length > 0);
    assert.deepEqual(
      paths.filter((path) => !exists(path)),
      [],
    );
  });
});
