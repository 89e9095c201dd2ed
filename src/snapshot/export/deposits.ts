import assert from 'node:assert/strict';
import { Interface, type Result } from 'ethers/abi';
import { fromHex, wordOf, type Address } from '../../encoding/hex.js';
import { rlpPayload } from '../../encoding/rlp-reader.js';
import { uintOf } from '../../encoding/rlp-writer.js';
import { BlockRunner } from '../../execution/block-runner.js';
import { rulesAt } from '../../execution/rules-at.js';
import { vmAt } from '../../execution/vm-at.js';
import type { ChainStore } from '../../storage/chain-store.js';
import { leavesOf } from '../../storage/trie/walk.js';
import { stakingAbi } from '../../system/abis.js';
import { STAKING_ADDRESS } from '../../system/addresses.js';

export interface Debt {
  readonly to: Address;
  readonly amount: bigint;
}

interface Coins {
  readonly stake: bigint;
  readonly unstaked: bigint;
  readonly rewards: bigint;
}

/** All that Staking owes after a block: stakes, delegations, what is unbonding, and rewards. */
export async function readDeposits(store: ChainStore, number: number): Promise<Debt[]> {
  const abi = new Interface(stakingAbi);
  const runner = new BlockRunner(vmAt(store, number), store.keptHeader(number));
  async function view(name: string, ...inputs: Address[]): Promise<Result> {
    const data = fromHex(abi.encodeFunctionData(name, inputs) as Address);
    const { succeeded, output } = await runner.systemCall(STAKING_ADDRESS, data);
    assert(succeeded, `Staking.${name} only reads`);
    return abi.decodeFunctionResult(name, output);
  }

  const debts: Debt[] = [];
  const owe = (to: string, { stake, unstaked, rewards }: Coins): void =>
    void debts.push({ to: to.toLowerCase() as Address, amount: stake + unstaked + rewards });
  const hasDelegations = rulesAt(store, number).systemContracts > 1;
  for (const address of addressesIn(store, number)) {
    const node = (await view('getNode', address))[0] as Coins & { owner: string };
    owe(node.owner, node);
    if (!hasDelegations) continue;
    for (const backed of new Set((await view('delegatedNodes', address))[0] as Address[])) {
      owe(address, (await view('delegationOf', backed, address)) as unknown as Coins);
    }
  }
  return debts.filter(({ amount }) => amount > 0n);
}

/**
 * The contract lists neither the nodes that have left nor the delegators. But it keeps each one's
 * address alone in some word, so every word that is short enough is tried.
 */
function addressesIn(store: ChainStore, number: number): Set<Address> {
  const storageId = store.stateAt(number).account(STAKING_ADDRESS)?.storageRoot.id ?? 0;
  const addresses = new Set<Address>();
  for (const [, { value }] of leavesOf(store.trieAt(number).nodes, storageId)) {
    const word = uintOf(rlpPayload(value));
    if (word < 2n ** 160n) addresses.add(`0x${wordOf(word).slice(-40)}`);
  }
  return addresses;
}
