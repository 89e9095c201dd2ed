/** Tokens and amounts of them. A token's name is its contract's own word, so it always links there. */
import type { VNode } from 'preact';
import { getAddress } from 'viem';
import type { Token } from '../contracts/tokens.js';
import { clipped, grouped, shortened, signed, units } from '../lib/format.js';

const PLACES = 6;
const MAX_ID_DIGITS = 12;

export function TokenLink({ token, by }: { token: Token; by: 'name' | 'symbol' }): VNode {
  const text = token[by] ?? token.name ?? token.symbol;
  const address = getAddress(token.address);
  return (
    <a class={text ? 'token' : 'mono'} href={`/token/${token.address}`} title={address}>
      <bdi>{text ?? shortened(address)}</bdi>
    </a>
  );
}

export function idOf(id: bigint): string {
  return `#${clipped(String(id), MAX_ID_DIGITS)}`;
}

export interface Quantity {
  readonly token: Token;
  readonly amount: bigint;
  /** Of an NFT. */
  readonly id?: bigint | undefined;
  readonly isSigned?: boolean;
}

export function TokenAmount({ token, amount, id, isSigned }: Quantity): VNode {
  const decimals = id === undefined ? (token.decimals ?? 0) : 0;
  const format = (size: bigint): string => clipped(units(size, decimals, PLACES), 28);
  const count = isSigned ? signed(amount, format) : format(amount);
  const exact = units(amount < 0n ? -amount : amount, decimals);
  return (
    <span class="amount" title={id === undefined ? exact : `${exact} of #${grouped(id)}`}>
      {id === undefined ? `${count} ` : (amount !== 1n || isSigned) && `${count} × `}
      <TokenLink token={token} by="symbol" />
      {id !== undefined && ` ${idOf(id)}`}
    </span>
  );
}
