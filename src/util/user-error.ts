/** A fault that the user can mend. Its message is one line: what happened, and what to do. */
export class UserError extends Error {
  override name = 'UserError';
}
