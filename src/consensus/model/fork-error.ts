import { UserError } from '../../util/user-error.js';

/** Two conflicting results both bear a committee's signatures. Going on would spread the damage. */
export class ForkError extends UserError {
  constructor(where: string) {
    super(
      `The network has signed two different histories at ${where}, so a third or more of a ` +
        'committee is faulty. This node has stopped: keep its folder, and alert the other operators.',
    );
  }
}
