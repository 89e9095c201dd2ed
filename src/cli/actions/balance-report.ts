import { getAddress } from 'ethers/address';
import type { Address } from '../../encoding/hex.js';
import type { NetworkDefinition } from '../../genesis/definition.js';
import { formatAmount } from '../../system/amounts.js';

const MAX_LISTED = 50;
/** Ample for any one of an owner's commands. */
const OWNER_COMMAND_GAS = 1_000_000n;
const TRANSFER_GAS = 21_000n;

const total = (amounts: readonly bigint[]): bigint => amounts.reduce((sum, wei) => sum + wei, 0n);

/** Who gets what, for founders to read before they sign. `listed` are the accounts that they typed. */
export function balanceReport({
  accounts,
  listed,
  validators,
  minBaseFee,
}: NetworkDefinition): string[] {
  const balanceOf = (address: Address): bigint => accounts.get(address)?.balance ?? 0n;
  const row = (address: Address, wei: bigint): string =>
    `  ${getAddress(address)}  ${formatAmount(wei)}`;
  const typed = new Set(listed);
  const imported = [...accounts.keys()].filter((address) => !typed.has(address));
  imported.sort((a, b) => Number(balanceOf(b) - balanceOf(a)));
  const [largest, rest] = [imported.slice(0, MAX_LISTED), imported.slice(MAX_LISTED)];
  const held = total([...accounts.values()].map(({ balance }) => balance));
  const staked = total(validators.map(({ stake }) => stake));

  const lines = [
    accounts.size > 0 ? 'Balances:' : 'Balances: none',
    ...[...listed, ...largest].map((address) => row(address, balanceOf(address))),
    ...(rest.length > 0
      ? [
          `  ${rest.length} smaller accounts of the alloc  ${formatAmount(total(rest.map(balanceOf)))}`,
        ]
      : []),
    'Stakes, by owner:',
    ...validators.map(({ registration, stake }) => row(registration.owner, stake)),
    `Supply: ${formatAmount(held + staked)}, of which ${formatAmount(staked)} is staked.`,
  ];
  for (const address of listed) {
    const wei = balanceOf(address);
    if (wei === 0n || wei >= TRANSFER_GAS * minBaseFee) continue;
    lines.push(
      `Warning: ${getAddress(address)} gets ${String(wei)} wei, less than the fee of a transfer. ` +
        'An amount without a unit is wei; write "DXN" after it if you meant that.',
    );
  }
  const fee = OWNER_COMMAND_GAS * minBaseFee;
  for (const owner of new Set(validators.map(({ registration }) => registration.owner))) {
    if (balanceOf(owner) >= fee) continue;
    lines.push(
      `Warning: the owner ${getAddress(owner)} cannot pay the fee to vote, claim or unstake. ` +
        `Give it at least ${formatAmount(fee)} in "accounts".`,
    );
  }
  return lines;
}
