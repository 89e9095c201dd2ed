import type { Backend } from './backend.js';
import type { Pacer } from './pacer.js';
import type { QueryRunner } from './query/runner.js';
import type { Scanner } from './scanner.js';

/** What the families of methods share. */
export interface Context {
  readonly backend: Backend;
  readonly pacer: Pacer;
  readonly scanner: Scanner;
  readonly queries: QueryRunner;
  readonly onFault: (error: unknown) => void;
}
