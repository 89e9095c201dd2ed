/** Loads the tests once, in the instrumented copy, and runs one at a time with one mutant on. */
import Mocha from 'mocha';
import { HOST_INSTRUCTIONS } from '../../src/execution/evm/host-instructions.js';

export interface Request {
  readonly titles: readonly string[];
  readonly mutant?: number;
  /** A mutant that acts more often than this has made a loop endless. */
  readonly maxHits?: number;
}

export interface Result {
  readonly passed: boolean;
  readonly cpuMs: number;
  /** How often each mutant would have acted. */
  readonly hits: Record<number, number>;
}

let request: Partial<Request> = {};
let hits: Result['hits'] = {};

function isMutantOn(id: number): boolean {
  hits[id] = (hits[id] ?? 0) + 1;
  if (id !== request.mutant) return false;
  if (hits[id] > request.maxHits) throw new Error('an endless loop');
  return true;
}

Object.assign(globalThis, { isMutantOn });

// Contracts reach the switch through BLOBHASH, which is of no other use on a chain without blobs.
const BLOBHASH = 0x49;
const switchAt = (id: bigint) => BigInt(isMutantOn(Number(id)));
new Map(HOST_INSTRUCTIONS).get(BLOBHASH).run = (frame) =>
  frame.pushNumber(switchAt(frame.popBigInt()));
// The library's EVM makes the genesis state.
const opcodes = new URL('opcodes/functions.js', import.meta.resolve('@ethereumjs/evm'));
const { handlers } = await import(opcodes.href);
handlers.set(BLOBHASH, ({ stack }) => stack.push(switchAt(stack.pop())));

const mocha = new Mocha({ reporter: function silent() {} as never, timeout: 0 });
mocha.cleanReferencesAfterRun(false).lazyLoadFiles(true);
for (const file of process.argv.slice(2)) mocha.addFile(file);
await mocha.loadFilesAsync();

process.on('message', (next: Request) => {
  [request, hits] = [next, {}];
  const before = process.cpuUsage();
  const escaped = next.titles.map((title) => title.replace(/[^\w ]/g, (mark) => `[\\${mark}]`));
  mocha.grep(new RegExp(`^(${escaped.join('|')})$`)).run((failures) => {
    const { user, system } = process.cpuUsage(before);
    process.send({ passed: failures === 0, cpuMs: (user + system) / 1000, hits } satisfies Result);
  });
});
process.on('disconnect', () => process.exit());

const tests: { title: string; file: string }[] = [];
mocha.suite.eachTest((test) => tests.push({ title: test.fullTitle(), file: test.file }));
process.send(tests);
