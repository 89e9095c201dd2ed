/**
 * LevelDB with what it lacks. Its binding never checks a checksum on reading, so each value here
 * ends with the CRC-32 of its key and itself. The format's name and version are in a plain file,
 * because opening a LevelDB rewrites it, and a newer format must be refused untouched.
 */
import { existsSync, mkdirSync, readFileSync, realpathSync } from 'node:fs';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Level } from 'level';
import { UserError } from '../util/user-error.js';
import { damaged, storageError } from './storage-error.js';
import type { Tuning } from './tuning.js';

export interface Format {
  /** One word, such as `chain`. */
  readonly name: string;
  readonly version: number;
}

export interface Range {
  readonly gte?: Uint8Array;
  readonly lt?: Uint8Array;
  readonly limit?: number;
  readonly reverse?: boolean;
}

/** Changes that are stored all together or not at all. */
export interface Batch {
  put(key: Uint8Array, value: Uint8Array): void;
  del(key: Uint8Array): void;
  /** Resolves once the changes are synced to disk, unless `sync` is false. */
  write(options?: { sync: boolean }): Promise<void>;
}

export type Get = (key: Uint8Array) => Uint8Array | undefined;

/** In Node `level` is `classic-level`, whose methods its portable typings leave out. */
type Store = import('classic-level').ClassicLevel<Uint8Array, Uint8Array>;

const CHECKSUM_BYTES = 4;

export class Database {
  constructor(
    readonly dir: string,
    private readonly level: Store,
  ) {}

  get(key: Uint8Array): Uint8Array | undefined {
    try {
      return this.checked(key, this.level.getSync(key));
    } catch (error) {
      throw storageError(this.dir, error);
    }
  }

  /** Runs `read` on one moment's contents, whatever other threads write meanwhile. */
  atOnce<T>(read: (get: Get) => T): T {
    const snapshot = this.level.snapshot();
    try {
      return read((key) => this.checked(key, this.level.getSync(key, { snapshot })));
    } catch (error) {
      throw storageError(this.dir, error);
    } finally {
      void snapshot.close();
    }
  }

  /** In the order of their keys. */
  async entries(range: Range = {}): Promise<[key: Uint8Array, value: Uint8Array][]> {
    try {
      const found = await this.level.iterator(range).all();
      return found.map(([key, stored]) => [key, this.withoutChecksum(key, stored)]);
    } catch (error) {
      throw storageError(this.dir, error);
    }
  }

  batch(): Batch {
    const batch = this.level.batch();
    return {
      put(key, value) {
        const stored = Buffer.allocUnsafe(value.length + CHECKSUM_BYTES);
        stored.set(value);
        stored.writeUInt32BE(checksum(key, value), value.length);
        batch.put(key, stored);
      },
      del: (key) => void batch.del(key),
      write: (options = { sync: true }) =>
        batch.write(options).catch((error: unknown) => {
          throw storageError(this.dir, error);
        }),
    };
  }

  /** Deletes every record. */
  async clear(): Promise<void> {
    try {
      await this.level.clear();
    } catch (error) {
      throw storageError(this.dir, error);
    }
  }

  close(): Promise<void> {
    return this.level.close();
  }

  private checked(key: Uint8Array, stored: Uint8Array | undefined): Uint8Array | undefined {
    return stored && this.withoutChecksum(key, stored);
  }

  private withoutChecksum(key: Uint8Array, stored: Uint8Array): Uint8Array {
    const length = stored.length - CHECKSUM_BYTES;
    if (length >= 0) {
      // Not a Buffer, whose `slice` would share memory where callers expect a copy.
      const value = new Uint8Array(stored.buffer, stored.byteOffset, length);
      if ((stored as Buffer).readUInt32BE(length) === checksum(key, value)) return value;
    }
    throw damaged(this.dir, 'a record fails its checksum');
  }
}

function checksum(key: Uint8Array, value: Uint8Array): number {
  // zlib restarts from zero when given an empty array that has no memory behind it.
  return value.length === 0 ? crc32(key) : crc32(value, crc32(key));
}

/** Creates the database if need be. Threads of one process may share it; processes may not. */
export async function openDatabase(
  folder: string,
  format: Format,
  tuning: Tuning = {},
): Promise<Database> {
  let level: Store | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    // Threads find a shared database by its path, so there must be one spelling of it.
    const dir = realpathSync(folder);
    const isNew = !hasFormat(dir, format);
    refuseIfWritesWereLost(dir);
    level = new Level(dir, {
      keyEncoding: 'buffer',
      valueEncoding: 'buffer',
      multithreading: true,
      createIfMissing: isNew,
      ...tuning,
    }) as unknown as Store;
    await level.open();
    refuseIfWritesWereLost(dir);
    if (isNew) {
      const keys = await level.keys({ limit: 1 }).all();
      if (keys.length > 0) throw damaged(dir, 'its FORMAT file is missing');
      writeFileSync(join(dir, 'FORMAT.new'), `${format.name} ${format.version}\n`, { flush: true });
      renameSync(join(dir, 'FORMAT.new'), join(dir, 'FORMAT'));
    }
    return new Database(dir, level);
  } catch (error) {
    await level?.close();
    throw storageError(folder, error);
  }
}

function hasFormat(dir: string, { name, version }: Format): boolean {
  const path = join(dir, 'FORMAT');
  if (!existsSync(path)) return false;
  const [, foundName, found] = /^(\S+) (\d+)\s*$/.exec(readFileSync(path, 'utf8')) ?? [];
  if (foundName === undefined) throw damaged(dir, 'its FORMAT file is unreadable');
  if (foundName !== name) {
    throw new UserError(`${dir} holds a ${foundName} database, not a ${name} one.`);
  }
  if (Number(found) !== version) {
    const advice = Number(found) > version ? 'Upgrade dexon.' : 'Use the release that wrote it.';
    throw new UserError(
      `${dir} is in format ${Number(found)}, and this release reads format ${version}. ${advice}`,
    );
  }
  return true;
}

/**
 * LevelDB skips a damaged part of its write-ahead log, and tells only its LOG file. Checking before
 * an open too keeps that file, and so the refusal, in place. A write cut short is not reported.
 */
function refuseIfWritesWereLost(dir: string): void {
  const path = join(dir, 'LOG');
  if (existsSync(path) && /: dropping \d+ bytes; /.test(readFileSync(path, 'latin1'))) {
    throw damaged(dir, 'part of its write-ahead log is unreadable');
  }
}
