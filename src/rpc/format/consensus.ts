import type { LatticeBlock } from '../../consensus/model/block.js';
import { deliveryTimeMs } from '../../consensus/model/delivery.js';
import { crsSetOf, notarySetOf, type Committee, type Epoch } from '../../consensus/model/epoch.js';
import { sealMessage, type SealedDelivery } from '../../consensus/model/seal.js';
import { toHex, type Address, type Hash } from '../../encoding/hex.js';
import type { StoredEpoch } from '../../storage/chain-store.js';
import { at } from '../../util/at.js';
import { quantity } from './quantity.js';

export function formatDelivery(genesisHash: Hash, sealed: SealedDelivery, epoch: Epoch): object {
  const { delivery, seal } = sealed;
  return {
    number: quantity(delivery.number),
    epoch: quantity(delivery.epoch),
    chains: quantity(epoch.config.chains),
    timestampMs: quantity(deliveryTimeMs(delivery)),
    flushed: delivery.flushed,
    blocks: delivery.blocks.map((block, index) =>
      formatLatticeBlock(block, at(delivery.timestampsMs, index)),
    ),
    seal: {
      message: toHex(sealMessage(genesisHash, delivery, seal)),
      signature: toHex(seal.signature),
      publicKey: toHex(crsSetOf(epoch).publicKey),
    },
  };
}

function formatLatticeBlock(block: LatticeBlock, consensusTimestampMs: number): object {
  return {
    hash: block.hash,
    chain: quantity(block.chain),
    height: quantity(block.height),
    proposer: block.proposer,
    timestampMs: quantity(block.timestampMs),
    consensusTimestampMs: quantity(consensusTimestampMs),
    acks: block.acks.map(({ chain, height, hash }) => ({
      chain: quantity(chain),
      height: quantity(height),
      hash,
    })),
    transactions: block.transactions,
  };
}

export function formatEpoch({ epoch, firstBlock, lastBlock, startMs }: StoredEpoch): object {
  const addresses = ({ members }: Committee): Address[] => members.map(({ address }) => address);
  const settings = Object.entries<number | bigint>({ ...epoch.config });
  return {
    epoch: quantity(epoch.number),
    crs: epoch.crs,
    chains: quantity(epoch.config.chains),
    nodes: epoch.nodes.map(({ address }) => address),
    crsSet: addresses(crsSetOf(epoch)),
    notarySets: epoch.notarySets.map((_set, chain) => addresses(notarySetOf(epoch, chain))),
    groupPublicKey: toHex(crsSetOf(epoch).publicKey),
    firstBlock: quantity(firstBlock),
    lastBlock: lastBlock === undefined ? undefined : quantity(lastBlock),
    startMs: quantity(startMs),
    config: Object.fromEntries(settings.map(([name, value]) => [name, quantity(value)])),
  };
}
