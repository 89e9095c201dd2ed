import { epochCodec } from '../consensus/model/epoch-codecs.js';
import { keccakHex } from '../crypto/hash.js';
import * as c from '../encoding/codec.js';
import { ZERO_HASH, type Hash } from '../encoding/hex.js';
import { uintBytes } from '../encoding/rlp-writer.js';
import { encodeHeader, type Header, type HeaderFields } from '../storage/header.js';
import { BLOOM_BYTES } from '../storage/receipt.js';
import type { StateStore } from '../storage/state-table.js';
import { EMPTY_ROOT, NO_NODES, type Root } from '../storage/trie/update.js';
import { STAKING_ADDRESS } from '../system/addresses.js';
import type { Allocation, ChainSpec } from './chain-spec.js';
import { FlatState } from './state/flat-state.js';
import { Overlay, slotOf } from './state/overlay.js';

/** What the other fields of the header leave out of the spec. */
const extraCodec = c.struct<Pick<ChainSpec, 'chainId' | 'genesisTimeMs' | 'epoch'>>({
  chainId: c.uint,
  genesisTimeMs: c.uint,
  epoch: epochCodec,
});

const NOWHERE: StateStore = {
  ...NO_NODES,
  saveCode: () => undefined,
  savePreimage: () => undefined,
  loadCode(codeHash) {
    throw new RangeError(`no code ${codeHash}`);
  },
};

export function genesisHashOf(spec: ChainSpec): Hash {
  return genesisHeader(spec).hash;
}

/** Writes the first state to the store, if one is given. */
export function genesisHeader(spec: ChainSpec, store: StateStore = NOWHERE): Header {
  const root = allocate(spec.allocation, store);
  const fields: HeaderFields = {
    parentHash: ZERO_HASH,
    coinbase: STAKING_ADDRESS,
    stateRoot: root.hash,
    transactionsRoot: EMPTY_ROOT.hash,
    receiptsRoot: EMPTY_ROOT.hash,
    logsBloom: new Uint8Array(BLOOM_BYTES),
    number: 0,
    gasLimit: spec.epoch.config.gasLimit,
    gasUsed: 0,
    timestamp: Math.floor(spec.genesisTimeMs / 1000),
    extraData: keccakHex(c.encode(extraCodec, spec)),
    mixHash: ZERO_HASH,
    baseFeePerGas: spec.minBaseFee,
  };
  return {
    ...fields,
    hash: keccakHex(encodeHeader(fields)),
    timestampMs: spec.genesisTimeMs,
    epoch: 0,
    transactionCount: 0,
    nextBaseFee: spec.minBaseFee,
    stateId: root.id,
  };
}

export function allocate(allocation: Allocation, store: StateStore): Root {
  const state = new FlatState(store, EMPTY_ROOT);
  const overlay = new Overlay(state);
  for (const [address, { balance, nonce = 0n, code, storage }] of allocation) {
    overlay.setFunds(address, nonce, balance);
    if (code) overlay.setCode(address, code);
    for (const [slot, value] of storage ?? []) {
      overlay.setStorage(address, slotOf(slot), uintBytes(value));
    }
  }
  state.absorb(overlay);
  return state.root;
}
