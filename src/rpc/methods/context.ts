import type { Backend } from '../chain/backend.js';
import type { QueryRunner } from '../query/runner.js';
import type { Pacer } from '../scheduling/pacer.js';
import type { Scanner } from '../scheduling/scanner.js';
import type { Submitter } from './submitter.js';

/** What the families of methods share. */
export interface Context {
  readonly backend: Backend;
  readonly pacer: Pacer;
  readonly scanner: Scanner;
  readonly queries: QueryRunner;
  readonly submitter: Submitter;
  readonly onFault: (error: unknown) => void;
}
