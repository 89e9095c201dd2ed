import type { ChainStore } from '../../storage/chain-store.js';
import { quantity } from '../format/quantity.js';
import { endingOf, errorTextOf } from '../sandbox/failure.js';
import type { CallQuery } from './query.js';
import { sandboxAt } from './sandboxes.js';

/** A list changes the gas left, and so perhaps the path: it grows until a run adds nothing. */
export async function createAccessList(store: ChainStore, query: CallQuery): Promise<object> {
  const sandbox = sandboxAt(store, query);
  sandbox.reportsAccessList = true;
  const type = query.call.type === 0 ? 1 : query.call.type;
  for (let { accessList } = query.call; ;) {
    const call = { ...query.call, type, accessList };
    const result = await sandbox.withoutEffect(() => sandbox.runOnLibrary(call));
    const created = result.createdAddress?.toString();
    const found = (result.accessList ?? []).filter(
      ({ address, storageKeys }) => storageKeys.length > 0 || address !== created,
    );
    if (JSON.stringify(found) === JSON.stringify(accessList)) {
      const error = errorTextOf(endingOf(result.execResult));
      return { accessList, gasUsed: quantity(result.totalGasSpent), error };
    }
    accessList = found;
  }
}
