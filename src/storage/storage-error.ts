import { UserError } from '../util/user-error.js';

/** The disk failed or holds something wrong. A node that meets this stops. */
export class StorageError extends UserError {
  override name = 'StorageError';
}

export function damaged(dir: string, detail: string): StorageError {
  return new StorageError(
    `The database in ${dir} is damaged (${detail}). ` +
      'Check the disk, and see "Recovery" in docs/design/storage.md.',
  );
}

/** Says in one line what LevelDB or the file system threw. */
export function storageError(dir: string, error: unknown): UserError {
  if (error instanceof UserError) return error;
  const root = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  const detail = (root instanceof Error ? root.message : String(root)).replaceAll('\n', ' ');
  const code = root instanceof Error && 'code' in root ? root.code : undefined;
  if (code === 'LEVEL_LOCKED') {
    return new UserError(`${dir} is in use by another process. Stop it, or use another folder.`);
  }
  if (/no space left|quota exceeded|file too large/i.test(detail)) {
    return new StorageError(`The disk that holds ${dir} is full. Free some space and start again.`);
  }
  if (code === 'LEVEL_CORRUPTION' || /does not exist \(create_if_missing/.test(detail)) {
    return damaged(dir, detail);
  }
  return new StorageError(`Cannot use the database in ${dir}: ${detail}`);
}
