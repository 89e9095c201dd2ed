import { updateLedger } from '../../consensus/epoch/ledger-parts.js';
import type { Ledger } from '../../consensus/epoch/ledger.js';
import { deliveryTransactions } from '../../consensus/model/delivery.js';
import { crsSetOf } from '../../consensus/model/epoch.js';
import { randomnessOf, sealMessage } from '../../consensus/model/seal.js';
import { blsVerify } from '../../crypto/bls.js';
import { keccak256, keccakHex } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import type { Hash } from '../../encoding/hex.js';
import { LedgerDigest } from '../../execution/ledger-digest.js';
import { check } from '../../light/errors.js';
import { encodeHeader, type Header } from '../../storage/header.js';
import { encodeReceipt } from '../../storage/receipt.js';
import { queueCodec } from '../../storage/records.js';
import { listRoot } from '../../storage/trie/update.js';
import { at } from '../../util/at.js';
import { coversLattice, lowestHeader, type Pivot } from '../protocol/pivot.js';

export interface PivotTrust {
  readonly genesisHash: Hash;
  /** Of the pivot block. */
  readonly hash: Hash;
  firstBlockOf(epoch: number): number;
}

export interface CheckedPivot extends Pivot {
  readonly header: Header;
  readonly decodedLedger: Ledger;
  readonly epochFirstBlock: number;
}

/** Holds every part of a pivot to its block's hash. Throws an InvalidProofError if one differs. */
export function checkPivot(pivot: Pivot, trust: PivotTrust): CheckedPivot {
  checkAncestry(pivot.headers, trust.hash);
  const [header] = pivot.headers;
  check(header !== undefined, 'the pivot has no header');
  const decodedLedger = checkConsensusState(pivot, header);
  check(
    pivot.headers.at(-1)?.number === lowestHeader(header.number, pivot),
    'the pivot has too few or too many headers',
  );
  const checked = { ...pivot, header, decodedLedger };
  const epochFirstBlock = checkDeliveries(checked, trust);
  checkTransactions(pivot, header);
  return { ...checked, epochFirstBlock };
}

/** `headers` go downwards from the block with this hash. Only Ethereum's fields are proven. */
export function checkAncestry(headers: readonly Header[], newest: Hash): void {
  let wanted = newest;
  for (const header of headers) {
    const isWanted = header.hash === wanted && keccakHex(encodeHeader(header)) === wanted;
    check(isWanted, `its block ${header.number} is not on the trusted chain`);
    wanted = header.parentHash;
  }
}

function checkConsensusState({ ledger, queue, queueBodies }: Pivot, header: Header): Ledger {
  const parts = new Map(ledger.map(({ name, part }) => [name, part]));
  // The digest skips an empty part, and sees only the last of two with one name.
  const isPlain = parts.size === ledger.length && ledger.every(({ part }) => part.length > 0);
  const digests = [keccak256(c.encode(queueCodec, queue)), new LedgerDigest(parts).digest()];
  check(
    isPlain && keccakHex(...digests) === header.extraData,
    "the epoch ledger or the carry-over queue is not the header's",
  );
  checkBodies(
    queueBodies,
    queue.map(({ hash }) => hash),
  );
  return updateLedger(undefined, parts);
}

/** Returns the first block of their epoch. */
function checkDeliveries(pivot: Omit<CheckedPivot, 'epochFirstBlock'>, trust: PivotTrust): number {
  const { deliveries, headers, header } = pivot;
  const { epoch } = pivot.decodedLedger;
  check(deliveries.length > 0 && deliveries.length <= headers.length, 'the pivot lacks deliveries');
  deliveries.forEach(({ delivery, seal }, back) => {
    check(
      delivery.timestampsMs.length === delivery.blocks.length &&
        delivery.blocks.length > 0 &&
        randomnessOf(seal) === at(headers, back).mixHash &&
        blsVerify(
          crsSetOf(epoch).publicKey,
          sealMessage(trust.genesisHash, delivery, seal),
          seal.signature,
        ) &&
        delivery.epoch === epoch.number,
      `the delivery of block ${header.number - back} is not the one that was sealed`,
    );
  });
  const firstBlock = trust.firstBlockOf(epoch.number);
  check(
    header.number - deliveries.length < firstBlock || coversLattice(epoch, deliveries),
    'the pivot lacks deliveries',
  );
  checkBodies(pivot.bodies, deliveryTransactions(at(deliveries, 0).delivery));
  return firstBlock;
}

function checkBodies(bodies: readonly Uint8Array[], hashes: readonly Hash[]): void {
  check(
    bodies.length === hashes.length && bodies.every((body, i) => keccakHex(body) === hashes[i]),
    'a transaction is not the one that was ordered',
  );
}

function checkTransactions({ transactions }: Pivot, header: Header): void {
  let cumulativeGasUsed = 0;
  const receipts = transactions.map((transaction) => {
    cumulativeGasUsed += transaction.gasUsed;
    return encodeReceipt({ ...transaction, cumulativeGasUsed });
  });
  check(
    listRoot(transactions.map(({ raw }) => raw)) === header.transactionsRoot &&
      listRoot(receipts) === header.receiptsRoot,
    "the transactions or their receipts are not the header's",
  );
}
