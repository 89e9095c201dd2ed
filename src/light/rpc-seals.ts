import { fieldOf, quantityOf, readBytes, readQuantity, type RpcRequest } from './answers.js';
import { UnavailableError } from './errors.js';
import type { SealSource } from './seal-chain.js';
import { readSeal, type ReadSeal } from './seal.js';

/** A block's seal, with the key that the node says it verifies under. */
export async function fetchSeal(
  request: RpcRequest,
  number: number,
): Promise<ReadSeal & { claimedKey: () => Uint8Array }> {
  const delivery = await request('dexon_getDelivery', [quantityOf(number)]);
  if (delivery === null) throw new UnavailableError(`the node has no block ${number} yet`);
  const answer = fieldOf(delivery, 'seal');
  const seal = readSeal(readBytes(answer, 'message'), readBytes(answer, 'signature'));
  return { ...seal, claimedKey: () => readBytes(answer, 'publicKey') };
}

export function rpcSeals(request: RpcRequest): SealSource {
  return {
    seal: (number) => fetchSeal(request, number),
    async handOver(epoch) {
      const answer = await request('dexon_getEpoch', [quantityOf(epoch)]);
      if (epoch === 0 && fieldOf(answer, 'lastBlock') === undefined) {
        throw new UnavailableError(
          'the node does not have the end of epoch 0; start from a checkpoint, or ask a node that keeps the whole history',
        );
      }
      return fetchSeal(request, Number(readQuantity(answer, 'lastBlock')));
    },
  };
}
