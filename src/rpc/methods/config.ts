/** EIP-7910. Each change of the protocol version is a fork. */
import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';
import type { Epoch } from '../../consensus/model/epoch.js';
import { RULES, rulesOf, type EvmFork, type Rules } from '../../consensus/model/rules.js';
import { fromHex, type Hex } from '../../encoding/hex.js';
import { rulesAt } from '../../execution/rules-at.js';
import { HistoryUnavailableError, type ChainStore } from '../../storage/chain-store.js';
import { HISTORY_ADDRESS } from '../../system/addresses.js';
import { requireHeader } from '../chain/find-block.js';
import { padded, quantity } from '../format/quantity.js';
import { method, type Methods } from '../protocol/method.js';
import type { Context } from './context.js';

/** By their names in the EIP, from address 1 up. */
const PRAGUE_PRECOMPILES = [
  ...['ECREC', 'SHA256', 'RIPEMD160', 'ID', 'MODEXP', 'BN254_ADD', 'BN254_MUL', 'BN254_PAIRING'],
  ...['BLAKE2F', 'KZG_POINT_EVALUATION', 'BLS12_G1ADD', 'BLS12_G1MSM', 'BLS12_G2ADD'],
  ...['BLS12_G2MSM', 'BLS12_PAIRING_CHECK', 'BLS12_MAP_FP_TO_G1', 'BLS12_MAP_FP2_TO_G2'],
].map((name, index) => [name, padded(BigInt(index + 1), 20)] as const);

const PRECOMPILES: Record<EvmFork, Record<string, Hex>> = {
  prague: Object.fromEntries(PRAGUE_PRECOMPILES),
  osaka: { ...Object.fromEntries(PRAGUE_PRECOMPILES), P256VERIFY: padded(0x100n, 20) },
};

const NO_BLOBS = { baseFeeUpdateFraction: 5_007_716, max: 0, target: 0 };

interface Fork {
  readonly rules: Rules;
  /** In seconds. 0 for the rules of genesis. */
  readonly activationTime: number;
  /** EIP-2124's checksum of the genesis hash and of each activation time since. */
  readonly id: number;
}

export function configMethods({ backend: { store } }: Context): Methods {
  let latest: Fork | undefined;

  function currentFork(head: number): Fork {
    latest ??= {
      rules: rulesOf(genesisEpoch(store)),
      activationTime: 0,
      id: crc32(fromHex(store.genesisHash)),
    };
    while (latest.rules !== rulesAt(store, head)) {
      const first = firstBlockAfter(store, latest.rules, head);
      latest = forkAfter(latest, rulesAt(store, first), requireHeader(store, first).timestamp);
    }
    return latest;
  }

  const format = ({ rules, activationTime, id }: Fork): object => ({
    activationTime,
    blobSchedule: NO_BLOBS,
    chainId: quantity(store.chainId),
    forkId: padded(BigInt(id), 4),
    precompiles: PRECOMPILES[rules.evm],
    systemContracts: { HISTORY_STORAGE_ADDRESS: HISTORY_ADDRESS },
  });

  return {
    eth_config: method({}, () => {
      const current = currentFork(store.extent().number);
      const coming = nextFork(store, current);
      const next = coming ? format(coming) : null;
      return { current: format(current), next, last: next };
    }),
  };
}

function genesisEpoch(store: ChainStore): Epoch {
  const stored = store.epoch(0);
  assert(stored, 'every node keeps epoch 0');
  return stored.epoch;
}

function forkAfter({ id }: Fork, rules: Rules, activationTime: number): Fork {
  return { rules, activationTime, id: crc32(fromHex(padded(BigInt(activationTime), 8)), id) };
}

/** Versions only rise, and the head's is above this one. */
function firstBlockAfter(store: ChainStore, { version }: Rules, head: number): number {
  let [before, after] = [store.firstBlock(), head];
  if (rulesAt(store, before).version > version) {
    throw new HistoryUnavailableError(`the upgrade from protocol version ${version}`, before);
  }
  while (after - before > 1) {
    const middle = Math.floor((before + after) / 2);
    if (rulesAt(store, middle).version > version) after = middle;
    else before = middle;
  }
  return after;
}

/** An upgrade has a time once the epoch before it has opened: the earliest at which that can end. */
function nextFork(store: ChainStore, current: Fork): Fork | undefined {
  const { epoch, next, opening, startMs } = store.ledger();
  const hasHandedOver = epoch.config.protocolVersion > current.rules.version;
  const config = hasHandedOver ? epoch.config : (next ?? opening)?.config;
  const rules = config && RULES[config.protocolVersion - 1];
  if (!rules || rules.version <= current.rules.version) return undefined;
  const timeMs = hasHandedOver ? startMs : startMs + epoch.config.epochMs;
  return forkAfter(current, rules, Math.floor(timeMs / 1000));
}
