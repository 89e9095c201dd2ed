import type { Address, Hash } from '../../encoding/hex.js';
import type { ChainStore } from '../../storage/chain-store.js';
import type { AccessListItem } from '../../transaction/transaction.js';
import { quantity } from '../format/quantity.js';
import { errorTextOf } from './failure.js';
import type { CallQuery } from './query.js';
import { sandboxAt } from './sandboxes.js';

/** A list changes the gas left, and so perhaps the path: it grows until a run adds nothing. */
export async function createAccessList(store: ChainStore, query: CallQuery): Promise<object> {
  const sandbox = sandboxAt(store, query);
  const { journal } = sandbox.machine.evm;
  const type = query.call.type === 0 ? 1 : query.call.type;
  for (let { accessList } = query.call; ;) {
    journal.startReportingAccessList();
    const call = { ...query.call, type, accessList };
    const result = await sandbox.withoutEffect(() => sandbox.run(call));
    const created = result.createdAddress?.toString();
    const found: AccessListItem[] = [];
    for (const [digits, slots] of journal.accessList ?? []) {
      const address: Address = `0x${digits}`;
      const storageKeys = [...slots].map((slot): Hash => `0x${slot}`);
      if (storageKeys.length > 0 || address !== created) found.push({ address, storageKeys });
    }
    if (JSON.stringify(found) === JSON.stringify(accessList)) {
      const error = errorTextOf(result.execResult);
      return { accessList, gasUsed: quantity(result.totalGasSpent), error };
    }
    accessList = found;
  }
}
