import { inspect } from 'node:util';
import { printable } from '../../encoding/printable.js';
import { UserError } from '../../util/user-error.js';

/** What the user can mend takes one line. Anything else is our bug, and gets its stack. */
function describeFailure(error: unknown): string {
  // The system's own messages name the call and the path: "EACCES: permission denied, mkdir '/x'".
  const mendable = error instanceof UserError || (error instanceof Error && 'syscall' in error);
  return mendable ? printable(error.message) : inspect(error);
}

/** Exits outright, since a command that failed halfway may have left sockets or threads open. */
export function reportFailure(error: unknown): void {
  process.exitCode = 1;
  process.stderr.write(`error: ${describeFailure(error)}\n`, () => process.exit(1));
}
