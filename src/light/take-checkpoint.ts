import { toHex } from '../encoding/hex.js';
import { fieldOf, quantityOf, readBytes, readQuantity, type RpcRequest } from './answers.js';
import type { Checkpoint } from './checkpoint.js';
import { UnavailableError } from './errors.js';
import { headerHash } from './header.js';
import { fetchSeal } from './rpc-seals.js';
import { UNBONDING_SLOT, unbondingMsOf } from './unbonding.js';

const STAKING = '0x000000000000000000000000000000000000d001';

/** Takes a node's word for a block, by default its newest. Ask only a node that you trust. */
export async function takeCheckpoint(request: RpcRequest, number?: number): Promise<Checkpoint> {
  const tag = number === undefined ? 'latest' : quantityOf(number);
  const block = await request('eth_getBlockByNumber', [tag, false]);
  if (block === null) throw new UnavailableError(`the node has no block ${String(number)} yet`);
  const height = Number(readQuantity(block, 'number'));
  if (height === 0) {
    throw new UnavailableError(
      'block 0 has no checkpoint; use the genesis file, or wait for a block',
    );
  }
  const seal = await fetchSeal(request, height);
  const epoch = await request('dexon_getEpoch', [quantityOf(seal.epoch)]);
  return {
    genesisHash: seal.genesisHash,
    number: height,
    hash: headerHash(block),
    timestampMs: seal.timestampMs,
    epoch: seal.epoch,
    epochFirstBlock: Number(readQuantity(epoch, 'firstBlock')),
    groupKey: toHex(seal.claimedKey()),
    unbondingMs: await readUnbondingMs(request, fieldOf(epoch, 'config')),
  };
}

async function readUnbondingMs(request: RpcRequest, config: unknown): Promise<number> {
  const code = await request('eth_getCode', [STAKING, 'latest']);
  const value = await request('eth_getStorageAt', [STAKING, quantityOf(UNBONDING_SLOT), 'latest']);
  const epochMs = Number(readQuantity(config, 'epochMs'));
  return unbondingMsOf(readBytes({ code }, 'code'), readQuantity({ value }, 'value'), epochMs);
}
