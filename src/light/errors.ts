import { UserError } from '../util/user-error.js';

/** The node's answer is false, or is of another network. */
export class InvalidProofError extends UserError {
  override name = 'InvalidProofError';
}

/** The node lacks something that the proof needs. It may have it later. */
export class UnavailableError extends UserError {
  override name = 'UnavailableError';
}

export function check(condition: boolean, fault: string): asserts condition {
  if (!condition) throw new InvalidProofError(fault);
}
