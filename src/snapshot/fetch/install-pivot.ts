import { deliveryTimeMs } from '../../consensus/model/delivery.js';
import { sealedDeliveryCodec } from '../../consensus/model/seal.js';
import { keccakHex } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import { nextBaseFee } from '../../execution/base-fee.js';
import type { ChainSpec } from '../../execution/chain-spec.js';
import { stageEpoch, stageHeader, stageTransactions } from '../../storage/chain-writer.js';
import type { Batch, Database } from '../../storage/database.js';
import type { Header } from '../../storage/header.js';
import { KEY } from '../../storage/keys.js';
import * as records from '../../storage/records.js';
import { NO_BYTES } from '../../storage/state-reader.js';
import { decodeTransaction } from '../../transaction/decode.js';
import { at } from '../../util/at.js';
import type { CheckedPivot } from './check-pivot.js';
import { ROOT_ID } from './partial-state.js';

export interface Installation {
  readonly spec: ChainSpec;
  readonly genesis: Header;
  readonly pivot: CheckedPivot;
  readonly handOvers: ReadonlyMap<number, records.SignedSeal>;
  readonly nextNodeId: number;
}

/** Makes a database that holds the pivot's whole state into a chain, in one write. */
export async function installPivot(db: Database, installation: Installation): Promise<void> {
  const { spec, genesis, pivot, handOvers, nextNodeId } = installation;
  const { number } = pivot.header;
  const batch = db.batch();
  const network = { genesisHash: genesis.hash, chainId: spec.chainId };
  batch.put(KEY.network, c.encode(records.networkCodec, network));
  stageHeader(batch, genesis);
  stageEpoch(batch, spec.epoch, 1);
  for (const [epoch, seal] of handOvers) {
    batch.put(KEY.handOver(epoch), c.encode(records.signedSealCodec, seal));
  }

  stageAncestors(batch, pivot);
  stageBlock(batch, pivot, spec);
  stageConsensusState(batch, pivot);
  const history = { firstBlock: number, firstHeader: number - pivot.headers.length + 1 };
  batch.put(KEY.history, c.encode(records.historyCodec, history));
  batch.put(KEY.head, c.encode(records.headCodec, { number, oldestState: number, nextNodeId }));
  batch.del(KEY.download);
  await batch.write();
}

/** A peer's word is not taken for anything that the hash leaves out. */
function stageAncestors(batch: Batch, { headers, deliveries, decodedLedger }: CheckedPivot): void {
  for (const header of headers.slice(1)) {
    const unproven = {
      timestampMs: 1000 * header.timestamp,
      epoch: decodedLedger.epoch.number,
      transactionCount: 0,
      nextBaseFee: 0n,
      stateId: 0,
    };
    batch.put(KEY.header(header.number), c.encode(records.headerCodec, { ...header, ...unproven }));
  }
  for (const sealed of deliveries) {
    batch.put(KEY.delivery(sealed.delivery.number), c.encode(sealedDeliveryCodec, sealed));
  }
}

function stageBlock(batch: Batch, pivot: CheckedPivot, spec: ChainSpec): void {
  const { bodies, transactions } = pivot;
  const { delivery } = at(pivot.deliveries, 0);
  const header: Header = {
    ...pivot.header,
    timestampMs: deliveryTimeMs(delivery),
    epoch: delivery.epoch,
    transactionCount: transactions.length,
    nextBaseFee: nextBaseFee(pivot.header, spec.minBaseFee),
    stateId: ROOT_ID,
  };
  stageHeader(batch, header);
  batch.put(KEY.bodies(header.number), c.encode(records.bodiesCodec, bodies));
  if (transactions.length === 0) return;
  // Nothing proves which delivery brought each one, so all are stored as callbacks are: after its own.
  const receipts = transactions.map(({ raw, ...receipt }, index) => ({
    ...receipt,
    hash: keccakHex(raw),
    sender: decodeTransaction(raw, spec.chainId).sender,
    body: { number: header.number, index: bodies.length + index },
  }));
  const callbacks = transactions.map(({ raw }) => raw);
  stageTransactions(batch, { header, receipts, callbacks, prelude: [] });
}

function stageConsensusState(batch: Batch, pivot: CheckedPivot): void {
  const { ledger, decodedLedger, queue, queueBodies } = pivot;
  const names = ledger.map(({ name }) => name).sort();
  batch.put(KEY.ledgerNames, c.encode(records.ledgerNamesCodec, names));
  for (const { name, part } of ledger) batch.put(KEY.ledgerPart(name), part);
  stageEpoch(batch, decodedLedger.epoch, pivot.epochFirstBlock);
  batch.put(KEY.epochStart(decodedLedger.epoch.number), c.encode(c.uint, decodedLedger.startMs));

  batch.put(KEY.queue, c.encode(records.queueCodec, queue));
  // The queue's record is hashed into headers, so each body must be at the place that it names.
  const byBlock = new Map<number, (Uint8Array | undefined)[]>();
  queue.forEach(({ body: { number, index } }, position) => {
    const bodies = byBlock.get(number) ?? [];
    bodies[index] = at(queueBodies, position);
    if (number < pivot.header.number) byBlock.set(number, bodies);
  });
  for (const [number, bodies] of byBlock) {
    const filled = Array.from(bodies, (body) => body ?? NO_BYTES);
    batch.put(KEY.bodies(number), c.encode(records.bodiesCodec, filled));
  }
}
