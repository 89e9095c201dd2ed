import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));

/**
 * An import joins the two folders at which its paths part, so `a/b/c` importing `a/d` counts as
 * `a/b` importing `a/d`. A folder's own files count as the folder itself.
 */
function foldersJoinedBy(from: string, to: string): string[] {
  const [a, b] = [from, to].map((path) =>
    ['src', ...dirname(path).split('/')].filter((name) => name !== '.'),
  );
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  return [a, b].map((names) => names.slice(0, shared + 1).join('/'));
}

function mutualImports(imports: string[][]): string[] {
  const edges = new Map(
    imports.map(([from, to]) => [foldersJoinedBy(from, to).join(' → '), `${from} → ${to}`]),
  );
  return [...edges].flatMap(([edge, example]) => {
    const reverse = edge.split(' → ').reverse().join(' → ');
    return reverse !== edge && edges.has(reverse) ? example : [];
  });
}

describe('the layout of src/', () => {
  it('has no two folders that import each other, at any depth', () => {
    const files = readdirSync(SOURCE, { recursive: true }).filter((name) => name.endsWith('.ts'));
    const imports = files.flatMap((file) => {
      const found = readFileSync(join(SOURCE, file), 'utf8').matchAll(
        /(?:from |import[ (])'(\.[^']+)'/g,
      );
      return [...found].map(([, path]) => [file, join(dirname(file), path)]);
    });
    assert(imports.length > files.length);
    assert.deepEqual(mutualImports(imports), []);
  });

  it('would notice siblings that do, or a folder and its subfolder', () => {
    assert.equal(
      mutualImports([
        ['a/b/c/x', 'a/d/y'],
        ['a/d/y', 'a/b/z'],
      ]).length,
      2,
    );
    assert.equal(
      mutualImports([
        ['a/x', 'a/b/y'],
        ['a/b/y', 'a/z'],
      ]).length,
      2,
    );
  });
});
