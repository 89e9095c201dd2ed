/** Reads token transfers from logs. The explorer's pages use it too, so it needs nothing of Node. */
import type { Address, Hash, Hex } from '../encoding/hex.js';

export type Standard = 'ERC-20' | 'ERC-721' | 'ERC-1155';

export interface Transfer {
  readonly standard: Standard;
  readonly token: Address;
  readonly from: Address;
  readonly to: Address;
  /** Only an ERC-1155 batch has several, and only ERC-20 has no id. */
  readonly items: readonly { readonly id?: bigint; readonly amount: bigint }[];
}

export interface HexLog {
  readonly address: Address;
  readonly topics: readonly Hash[];
  readonly data: Hex;
}

/** Transfer(address,address,uint256). ERC-721 indexes its third argument, and ERC-20 does not. */
const TRANSFER = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef';
/** TransferSingle(address,address,address,uint256,uint256) */
const SINGLE = '0xc3d58168c5ae7397731d063d5bbf3d657854427343f4c083240f7aacaa2d0f62';
/** TransferBatch(address,address,address,uint256[],uint256[]) */
const BATCH = '0x4a39dc06d4c0dbc64b70af90fd698a233a518aa5d07e595d983b8c0526c8f7fb';

const WORD_BYTES = 32;
const WORD_DIGITS = 2 * WORD_BYTES;

/** Any contract can log anything, so a log that is not exactly in a standard's form is no transfer. */
export function transferIn({ address: token, topics, data }: HexLog): Transfer | undefined {
  const [event, first, second, third] = topics;
  const words = (data.length - 2) / WORD_DIGITS;
  const word = (index: number): bigint =>
    BigInt(`0x${data.slice(2 + index * WORD_DIGITS, 2 + (index + 1) * WORD_DIGITS)}`);

  function listAt(offset: bigint): bigint[] | undefined {
    const start = Number(offset) / WORD_BYTES;
    if (!Number.isInteger(start) || start >= words || word(start) >= words - start)
      return undefined;
    return Array.from({ length: Number(word(start)) }, (_, index) => word(start + 1 + index));
  }

  function batch(): Transfer['items'] | undefined {
    const [ids, amounts] = [listAt(word(0)), listAt(word(1))];
    if (!ids || ids.length !== amounts?.length) return undefined;
    return amounts.map((amount, index) => ({ id: ids[index], amount }));
  }

  function transfer(
    standard: Standard,
    items: Transfer['items'] | undefined,
  ): Transfer | undefined {
    const [from, to] = (standard === 'ERC-1155' ? [second, third] : [first, second]).map(addressIn);
    return from && to && items && { standard, token, from, to, items };
  }

  if (!Number.isInteger(words)) return undefined;
  if (event === TRANSFER && !third && words === 1) return transfer('ERC-20', [{ amount: word(0) }]);
  if (event === TRANSFER && third && words === 0) {
    return transfer('ERC-721', [{ id: BigInt(third), amount: 1n }]);
  }
  if (event === SINGLE && words === 2) {
    return transfer('ERC-1155', [{ id: word(0), amount: word(1) }]);
  }
  return event === BATCH && words >= 2 ? transfer('ERC-1155', batch()) : undefined;
}

/** The address that a topic or a storage slot holds, if it holds one. */
export function addressIn(word: Hash | undefined): Address | undefined {
  return word && /^0x0{24}/.test(word) ? `0x${word.slice(-40)}` : undefined;
}
