import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { NodePaths } from './paths.js';
import { PRIVATE_FOLDER_MODE, writeFileDurably } from './write-file.js';

/**
 * Makes git ignore a node's files, wherever its folder is. They are named one by one, since the
 * folder may hold other things. The keys have a file of their own, in case the folder had one already.
 */
export function keepOutOfGit({ root, ...files }: NodePaths): void {
  const keys = dirname(files.key);
  mkdirSync(root, { recursive: true });
  mkdirSync(keys, { recursive: true, mode: PRIVATE_FOLDER_MODE });
  const own = Object.values(files).filter((path) => dirname(path) === root);
  writeIfAbsent(keys, ['*']);
  writeIfAbsent(root, ['/.gitignore', ...[keys, ...own].map((path) => `/${relative(root, path)}`)]);
}

function writeIfAbsent(dir: string, patterns: readonly string[]): void {
  const path = join(dir, '.gitignore');
  if (!existsSync(path)) writeFileDurably(path, `${patterns.join('\n')}\n`);
}
