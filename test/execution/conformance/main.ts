/** npm run conformance -- FILE: runs state tests, one JSON object a line, gzipped or not. */
import { fork } from 'node:child_process';
import { on } from 'node:events';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Tally } from './state-test.js';

const MAX_PROCESSES = 8;

function stop(message: string): never {
  console.error(message);
  process.exit(2);
}

function readTests(file: string) {
  try {
    // npm runs scripts from the package's root, and says here where the user was.
    const bytes = readFileSync(resolve(process.env.INIT_CWD ?? '.', file));
    const text = new TextDecoder().decode(bytes[0] === 0x1f ? gunzipSync(bytes) : bytes);
    const lines = text.split('\n').map((line, index) => ({ line, number: index + 1 }));
    return lines.filter(({ line }) => line.trim() !== '');
  } catch (error) {
    return stop(`Cannot read ${file}: ${(error as Error).message}`);
  }
}

const file = process.argv[2] ?? stop('Usage: npm run conformance -- FILE');
const tests = readTests(file);
if (tests.length === 0) stop(`${file} holds no tests.`);
let passed = 0;
let failed = 0;
let leftToLibrary = 0;

async function drain(): Promise<void> {
  const child = fork(new URL('child.ts', import.meta.url));
  child.on('exit', (code) => code === 0 || stop('A test process died.'));
  for await (const [tally] of on(child, 'message') as AsyncIterable<[Tally | 'ready']>) {
    if (tally !== 'ready') {
      passed += tally.passed;
      leftToLibrary += tally.leftToLibrary;
      failed += tally.failures.length;
      for (const failure of tally.failures) console.log(`FAIL ${failure}`);
    }
    const next = tests.shift();
    if (!next) return child.disconnect();
    child.send(next);
  }
}

const length = Math.min(availableParallelism(), MAX_PROCESSES, tests.length);
await Promise.all(Array.from({ length }, drain));
console.log(
  `Each case ran interpreted, translated and switching; the library took ${leftToLibrary} runs.`,
);
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 && passed > 0 ? 0 : 1;
