import assert from 'node:assert/strict';
import { dexon } from '../support/cli.js';

/** The help of this command and of all below it. */
async function helpPages(path: string[]) {
  const text = await dexon([...path, '--help']).succeeds();
  const listed = /^Commands:\n([^]*?)(\n\n|$(?![^]))/m.exec(text)?.[1] ?? '';
  const names = [...listed.matchAll(/^ {2}([\w-]+)/gm)].map(([, name]) => name);
  const pages = [{ path, text }];
  for (const name of names) if (name !== 'help') pages.push(...(await helpPages([...path, name])));
  return pages;
}

describe('dexon --help', () => {
  it('has an example for every command, with flags that the command has', async () => {
    const pages = await helpPages([]);
    assert(pages.length > 15, `found ${pages.length} commands`);
    for (const { path, text } of pages) {
      const [usage, examples = ''] = text.split(/^Examples?:$/m);
      assert(examples.includes(['dexon', ...path].join(' ')), `dexon ${path} has no example`);
      if (usage.includes('\nCommands:')) continue;
      for (const [flag] of examples.matchAll(/--[\w-]+/g)) assert(usage.includes(flag), flag);
    }
  });
});
