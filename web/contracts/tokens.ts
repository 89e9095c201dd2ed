/** What token contracts say of themselves. Any contract can say anything, or fail to answer. */
import { decodeAbiParameters, encodeFunctionData, hexToString, parseAbi } from 'viem';
import type { Address, Hex } from '../../src/encoding/hex.js';
import { addressIn, type Standard } from '../../src/history/transfers.js';
import { RecentMap } from '../../src/util/recent-map.js';
import type { Head } from '../chain/head.js';
import { node, type ListedToken } from '../chain/node.js';
import { clipped } from '../lib/format.js';
import { tryCall } from './call.js';

export interface Token {
  readonly address: Address;
  readonly name?: string | undefined;
  readonly symbol?: string | undefined;
  readonly decimals?: number | undefined;
}

export interface Holding {
  readonly token: Token;
  readonly standard: Standard;
  /** Undefined for ERC-1155, which has a balance for each id. */
  readonly balance: bigint | undefined;
  readonly items: readonly { readonly id: bigint; readonly amount: bigint }[];
  readonly hasMoreIds: boolean;
}

const abi = parseAbi([
  'function name()',
  'function symbol()',
  'function decimals()',
  'function totalSupply()',
  'function supportsInterface(bytes4)',
  'function balanceOf(address)',
  'function balanceOf(address, uint256)',
  'function ownerOf(uint256)',
]);
type Getter = (typeof abi)[number]['name'];

const INTERFACE_IDS = { 'ERC-721': '0x80ac58cd', 'ERC-1155': '0xd9b67a26', none: '0xffffffff' };
const WORD_DIGITS = 66;
const MAX_DECIMALS = 255n;
const MAX_SYMBOL_CHARACTERS = 16;
const REMEMBERED_TOKENS = 1024;

const tokens = new RecentMap<Address, Promise<Token>>(REMEMBERED_TOKENS);

function get(token: Address, functionName: Getter, args: unknown[], head?: Head) {
  return tryCall(token, encodeFunctionData({ abi, functionName, args: args as never }), head);
}

async function getNumber(...call: Parameters<typeof get>): Promise<bigint | undefined> {
  const output = await get(...call);
  return output?.length === WORD_DIGITS ? BigInt(output) : undefined;
}

/** Some early tokens give their names as bytes32. */
function textIn(output: Hex | undefined, maxCharacters?: number): string | undefined {
  if (!output) return undefined;
  try {
    const text =
      output.length === WORD_DIGITS
        ? hexToString(output).replace(/\0+$/, '')
        : decodeAbiParameters([{ type: 'string' }], output)[0];
    return clipped(text.trim(), maxCharacters) || undefined;
  } catch {
    return undefined;
  }
}

/** Asked once a visit. */
export function readToken(address: Address): Promise<Token> {
  return tokens.remember(address, async () => {
    try {
      const [name, symbol, decimals] = await Promise.all([
        get(address, 'name', []),
        get(address, 'symbol', []),
        getNumber(address, 'decimals', []),
      ]);
      return {
        address,
        name: textIn(name),
        symbol: textIn(symbol, MAX_SYMBOL_CHARACTERS),
        decimals: decimals === undefined || decimals > MAX_DECIMALS ? undefined : Number(decimals),
      };
    } catch (error) {
      tokens.delete(address);
      throw error;
    }
  });
}

export interface TokenFacts extends Token {
  readonly standard: Standard;
  readonly supply: bigint | undefined;
}

/** Undefined if the contract is no token. */
export async function readTokenFacts(
  address: Address,
  head: Head,
): Promise<TokenFacts | undefined> {
  const supports = async (id: string): Promise<boolean> =>
    (await getNumber(address, 'supportsInterface', [id], head)) === 1n;
  const [supply, balance, [is721, is1155, claimsAll]] = await Promise.all([
    getNumber(address, 'totalSupply', [], head),
    getNumber(address, 'balanceOf', [address], head),
    Promise.all(Object.values(INTERFACE_IDS).map(supports)),
  ]);
  const declared = is721 ? 'ERC-721' : is1155 ? 'ERC-1155' : undefined;
  const isFungible = supply !== undefined && balance !== undefined;
  const standard = (claimsAll ? undefined : declared) ?? (isFungible ? 'ERC-20' : undefined);
  return standard && { ...(await readToken(address)), standard, supply };
}

export interface Holdings {
  readonly holdings: readonly Holding[];
  /** The token that the next page starts after, if there is one. */
  readonly next: Address | undefined;
}

/** The index names the tokens that the address has received, and their contracts give the balances. */
export async function readHoldings(
  holder: Address,
  after: Address | undefined,
  head: Head,
): Promise<Holdings> {
  const { tokens, lastPage } = await node.request({
    method: 'dexon_listTokens',
    params: [holder, after],
  });
  const holdings = await Promise.all(tokens.map((listed) => readHolding(holder, listed, head)));
  return {
    holdings: holdings.filter(({ balance, items }) => (balance ?? 0n) > 0n || items.length > 0),
    next: lastPage ? undefined : tokens.at(-1)?.token,
  };
}

async function readHolding(holder: Address, listed: ListedToken, head: Head): Promise<Holding> {
  const { token: address, standard, hasMoreIds } = listed;
  async function amountOf(id: bigint): Promise<bigint> {
    if (standard === 'ERC-1155')
      return (await getNumber(address, 'balanceOf', [holder, id], head)) ?? 0n;
    return addressIn(await get(address, 'ownerOf', [id], head)) === holder ? 1n : 0n;
  }
  const [token, balance, items] = await Promise.all([
    readToken(address),
    standard === 'ERC-1155' ? undefined : getNumber(address, 'balanceOf', [holder], head),
    Promise.all(listed.ids.map(BigInt).map(async (id) => ({ id, amount: await amountOf(id) }))),
  ]);
  return { token, standard, balance, items: items.filter(({ amount }) => amount > 0n), hasMoreIds };
}
