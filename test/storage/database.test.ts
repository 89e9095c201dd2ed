import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDatabase } from '../../src/storage/database.js';

const FORMAT = { name: 'test', version: 1 };
const BUILT = new URL('../../dist/storage/database.js', import.meta.url);

describe('a database', () => {
  let dir: string;
  beforeEach(() => void (dir = mkdtempSync(join(tmpdir(), 'dexon-db-'))));
  afterEach(() => rmSync(dir, { recursive: true }));

  const fileEnding = (ending) =>
    join(
      dir,
      readdirSync(dir).find((name) => name.endsWith(ending))!,
    );
  const contents = () => readdirSync(dir).map((name) => [name, readFileSync(join(dir, name))]);

  async function write(...values: Uint8Array[]) {
    const db = await openDatabase(dir, FORMAT);
    for (const [index, value] of values.entries()) {
      const batch = db.batch();
      batch.put(Uint8Array.of(index), value);
      await batch.write();
    }
    await db.close();
  }

  function flipBitOf(value: Uint8Array, path: string) {
    const bytes = readFileSync(path);
    bytes[bytes.indexOf(value)] ^= 1;
    writeFileSync(path, bytes);
  }

  /** Runs statements in another process, with `db` open, and gives the message of what they throw. */
  function elsewhere(statements: string, shell = '') {
    const script = `import { openDatabase } from '${BUILT}';
      try { const db = await openDatabase(process.argv[1], ${JSON.stringify(FORMAT)}); ${statements} }
      catch (error) { console.log(error.message); }`;
    const command = `${shell} exec "$0" --input-type=module -e "$1" "$2"`;
    return spawnSync('sh', ['-c', command, process.execPath, script, dir]).stdout.toString();
  }

  it('keeps values, empty ones too', async () => {
    await write(Uint8Array.of(1, 2), new Uint8Array());
    const db = await openDatabase(dir, FORMAT);
    const found = [0, 1, 2].map((key) => db.get(Uint8Array.of(key)));
    assert.deepEqual(found, [Uint8Array.of(1, 2), new Uint8Array(), undefined]);
    await db.close();
  });

  it('of a newer format, or of another kind, is refused untouched', async () => {
    await write(Uint8Array.of(1));
    writeFileSync(join(dir, 'FORMAT'), 'test 2\n');
    const before = contents();
    await assert.rejects(openDatabase(dir, FORMAT), /in format 2, .* reads format 1\. Upgrade/);
    await assert.rejects(openDatabase(dir, { name: 'chain', version: 2 }), /holds a test database/);
    assert.deepEqual(contents(), before);
  });

  it('is open in one process at a time', async () => {
    const db = await openDatabase(dir, FORMAT);
    assert.match(elsewhere(''), /is in use by another process/);
    await db.close();
    assert.equal(elsewhere(''), '');
  });

  it('notices a flipped bit in a table', async () => {
    const value = randomBytes(200);
    await write(value);
    await write();
    flipBitOf(value, fileEnding('.ldb'));
    const db = await openDatabase(dir, FORMAT);
    assert.throws(() => db.get(Uint8Array.of(0)), /is damaged \(a record fails its checksum\)/);
    await assert.rejects(db.entries(), /is damaged/);
    await db.close();
  });

  it('notices a flipped bit in its log, at every later start too', async () => {
    const value = randomBytes(200);
    await write(value, randomBytes(200));
    flipBitOf(value, fileEnding('.log'));
    for (let start = 0; start < 3; start++) {
      await assert.rejects(openDatabase(dir, FORMAT), /is damaged \(part of its write-ahead log/);
    }
  });

  it('takes a write that a crash cut short for one never made', async () => {
    await write(Uint8Array.of(1), randomBytes(200));
    truncateSync(fileEnding('.log'), 100);
    const db = await openDatabase(dir, FORMAT);
    assert.equal((await db.entries()).length, 1);
    await db.close();
  });

  for (const ending of ['CURRENT', 'FORMAT', '.ldb']) {
    it(`is not taken for a new one when it lacks a ${ending} file`, async () => {
      await write(Uint8Array.of(1));
      await write();
      rmSync(fileEnding(ending));
      await assert.rejects(openDatabase(dir, FORMAT), /is damaged/);
    });
  }

  it('says when there is no room, and keeps what it had', async () => {
    await write(Uint8Array.of(1));
    const tooMuch = `const batch = db.batch();
      batch.put(Uint8Array.of(9), new Uint8Array(1e6)); await batch.write();`;
    assert.match(elsewhere(tooMuch, 'trap "" XFSZ; ulimit -f 100;'), /^The disk .* is full\..*\n$/);
    const db = await openDatabase(dir, FORMAT);
    assert.equal((await db.entries()).length, 1);
    await db.close();
  });
});
