import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export const PRIVATE_FILE_MODE = 0o600;
export const PRIVATE_FOLDER_MODE = 0o700;

/** After a crash the file is whole or as it was, and once this returns it survives a power cut. */
export function writeFileDurably(path: string, text: string, mode = 0o644): void {
  const draft = `${path}.tmp`;
  // A draft left by a crash would keep its own, perhaps wider, mode.
  rmSync(draft, { force: true });
  const file = openSync(draft, 'wx', mode);
  try {
    writeFileSync(file, text);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
  renameSync(draft, path);
  syncFolder(dirname(path));
}

export function writeJsonFile(path: string, value: object, mode?: number): void {
  writeFileDurably(path, `${JSON.stringify(value, null, 2)}\n`, mode);
}

export function syncFolder(path: string): void {
  if (process.platform === 'win32') return;
  const folder = openSync(path, 'r');
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}
