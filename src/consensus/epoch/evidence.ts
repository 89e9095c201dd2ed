import { equalBytes } from '@noble/curves/utils.js';
import { recoverAddress } from '../../crypto/ecdsa.js';
import { keccak256 } from '../../crypto/hash.js';
import { fromHex, type Address, type Hash } from '../../encoding/hex.js';
import { KIND, VALUE_OFFSET, type Evidence, type SignedStatement } from '../model/statement.js';
import type { Fault } from './ledger-state.js';

const SLASHABLE: ReadonlySet<number> = new Set([KIND.proposal, KIND.precommit, KIND.commit]);
const KIND_OFFSET = 32;
const EPOCH_OFFSET = 33;

function signerOf({ statement, signature }: SignedStatement): Address | undefined {
  return recoverAddress(keccak256(statement), signature);
}

/** Who signed twice, and in which epoch. Undefined if the evidence proves nothing. */
export function provenFault(genesisHash: Hash, { first, second }: Evidence): Fault | undefined {
  const occasion = first.statement.subarray(0, VALUE_OFFSET);
  const view = new DataView(occasion.buffer, occasion.byteOffset, occasion.length);
  const conflicting =
    equalBytes(occasion.subarray(0, KIND_OFFSET), fromHex(genesisHash)) &&
    SLASHABLE.has(view.getUint8(KIND_OFFSET)) &&
    equalBytes(occasion, second.statement.subarray(0, VALUE_OFFSET)) &&
    !equalBytes(first.statement, second.statement);
  const node = conflicting ? signerOf(first) : undefined;
  if (node === undefined || node !== signerOf(second)) return undefined;
  return { node, epoch: Number(view.getBigUint64(EPOCH_OFFSET)) };
}
