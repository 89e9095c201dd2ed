import type { Backend } from '../chain/backend.js';
import type { QueryRunner } from '../query/runner.js';
import type { Pacer } from '../scheduling/pacer.js';
import type { Scanner } from '../scheduling/scanner.js';

/** What the families of methods share. */
export interface Context {
  readonly backend: Backend;
  readonly pacer: Pacer;
  readonly scanner: Scanner;
  readonly queries: QueryRunner;
  readonly onFault: (error: unknown) => void;
}
