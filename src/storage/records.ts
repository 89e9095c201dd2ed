/** The values of the chain database, but for trie nodes. docs/design/storage.md lists them by key. */
import * as c from '../encoding/codec.js';
import type { Address, Hash } from '../encoding/hex.js';
import type { Account } from './account.js';
import type { Format } from './database.js';
import type { Header } from './header.js';
import { BLOOM_BYTES, type Log, type Receipt } from './receipt.js';

export const CHAIN_FORMAT: Format = { name: 'chain', version: 1 };

/** These records are our own and checksummed, so their size needs no bound on reading. */
const ANY = Number.MAX_SAFE_INTEGER;

export const textCodec = c.mapped(
  c.bytes(ANY),
  (bytes) => Buffer.from(bytes).toString(),
  (text) => Buffer.from(text),
);

export const networkCodec = c.struct({ genesisHash: c.hash, chainId: c.uint });

export interface Head {
  readonly number: number;
  /** The first block whose state is still kept. */
  readonly oldestState: number;
  readonly nextNodeId: number;
}

export const headCodec = c.struct<Head>({
  number: c.uint,
  oldestState: c.uint,
  nextNodeId: c.uint,
});

export interface History {
  /** The first block that is kept whole. Zero if all are. */
  readonly firstBlock: number;
  /** From here up to `firstBlock`, there is only what later blocks need of earlier ones. */
  readonly firstHeader: number;
}

export const historyCodec = c.struct<History>({ firstBlock: c.uint, firstHeader: c.uint });

/** A seal without its delivery. */
export interface SignedSeal {
  readonly message: Uint8Array;
  readonly signature: Uint8Array;
}

export const signedSealCodec = c.struct<SignedSeal>({
  message: c.bytes(256),
  signature: c.fixedBytes(96),
});

const bloomCodec = c.mapped(
  c.bytes(BLOOM_BYTES),
  (bytes): Uint8Array => (bytes.length === 0 ? new Uint8Array(BLOOM_BYTES) : bytes),
  (bloom) => (bloom.some(Boolean) ? bloom : new Uint8Array()),
);

export const headerCodec = c.struct<Header>({
  hash: c.hash,
  parentHash: c.hash,
  coinbase: c.address,
  transactionsRoot: c.hash,
  receiptsRoot: c.hash,
  logsBloom: bloomCodec,
  gasLimit: c.uint,
  gasUsed: c.uint,
  baseFeePerGas: c.uint256,
  nextBaseFee: c.uint256,
  transactionCount: c.uint,
  epoch: c.uint,
  number: c.uint,
  timestamp: c.uint,
  timestampMs: c.uint,
  stateId: c.uint,
  stateRoot: c.hash,
  extraData: c.hash,
  mixHash: c.hash,
});

/** A place in a block's transactions, or in a delivery's bodies. */
export interface Location {
  readonly number: number;
  readonly index: number;
}

export const locationCodec = c.struct<Location>({ number: c.uint, index: c.uint });

export const bodiesCodec = c.list(c.bytes(ANY), ANY);

export interface ReceiptRecord extends Receipt {
  /** A transaction's bytes are stored once, with the delivery that brought them. */
  readonly body: Location;
  readonly sender: Address;
}

export const logsCodec = c.list(
  c.struct<Log>({ address: c.address, topics: c.list(c.hash, 4), data: c.bytes(ANY) }),
  ANY,
);

export const receiptsCodec = c.list(
  c.struct<ReceiptRecord>({
    body: locationCodec,
    sender: c.address,
    succeeded: c.bool,
    gasUsed: c.uint,
    logs: logsCodec,
  }),
  ANY,
);

/** A transaction in the carry-over queue. */
export interface Queued {
  readonly hash: Hash;
  readonly sender: Address;
  readonly body: Location;
  /** The consensus time of its delivery. */
  readonly sinceMs: number;
}

export const queuedCodec = c.struct<Queued>({
  hash: c.hash,
  sender: c.address,
  body: locationCodec,
  sinceMs: c.uint,
});

export const queueCodec = c.list(queuedCodec, ANY);

export const ledgerNamesCodec = c.list(textCodec, ANY);

export const epochRecordCodec = c.struct({ firstBlock: c.uint, encoded: c.bytes(ANY) });

/** What can be deleted once the state before a block is no longer wanted. */
export const leftoversCodec = c.struct({
  /** The ids of the trie nodes that the block retired, NUMBER_BYTES each. */
  retired: c.bytes(ANY),
  dropped: c.list(c.hash, ANY),
});

export interface AccountChange {
  readonly address: Address;
  /** Undefined if deleted. `slots` apply on top of its storage root, which is empty if wiped. */
  readonly account: Account | undefined;
  readonly slots: readonly { readonly slot: Hash; readonly value: Uint8Array }[];
}

/** What the protocol wrote before a block's transactions. Replaying them starts from it. */
export const preludeCodec = c.list(
  c.struct<AccountChange>({
    address: c.address,
    account: c.optional(
      c.struct<Account>({
        nonce: c.uint256,
        balance: c.uint256,
        storageRoot: c.struct({ id: c.uint, hash: c.hash }),
        codeHash: c.hash,
      }),
    ),
    slots: c.list(c.struct({ slot: c.hash, value: c.bytes(32) }), ANY),
  }),
  ANY,
);
