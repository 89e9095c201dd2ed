import type { Hex } from '../../encoding/hex.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { isFree } from '../params/call.js';
import { returnDataOf } from '../sandbox/failure.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { CallQuery } from './query.js';
import { sandboxAt } from './sandboxes.js';

/** `eth_call`. Making a sandbox takes longer than most calls do, so those at one block share theirs. */
export class Caller {
  #last: Sandbox | undefined;

  constructor(private readonly store: ChainStore) {}

  async call(query: CallQuery): Promise<Hex> {
    const { number, call, stateOverrides, blockOverrides } = query;
    if (stateOverrides || blockOverrides || !isFree(call)) {
      return returnDataOf(await sandboxAt(this.store, query).run(call));
    }
    const sandbox =
      this.#last?.context.number === number ? this.#last : sandboxAt(this.store, query);
    // One that throws may be left in any condition.
    this.#last = undefined;
    const outcome = await sandbox.run(call);
    sandbox.machine.state.reset();
    this.#last = sandbox;
    return returnDataOf(outcome);
  }
}
