/** The two ends of a randomness request: the transaction that made it, and its callback. */
import { parseEventLogs, type TransactionReceipt } from 'viem';
import type { Hash } from '../../src/encoding/hex.js';
import { randomnessAbi } from '../../src/system/abis.js';
import { RANDOMNESS_ADDRESS } from '../../src/system/addresses.js';
import { readHead } from '../chain/head.js';
import { node } from '../chain/node.js';

const RANDOMNESS = { address: RANDOMNESS_ADDRESS, abi: randomnessAbi } as const;
const MAX_REQUESTS_SHOWN = 20;

export interface RandomnessLink {
  readonly id: bigint;
  /** What this transaction is to the request. A plain request has no callback. */
  readonly role: 'request' | 'plain request' | 'callback';
  /** The other end. Undefined while a callback waits, or if the node no longer has the request. */
  readonly other?: Hash | undefined;
  readonly result?: Hash | undefined;
  readonly succeeded?: boolean | undefined;
}

export async function readRandomnessLinks(receipt: TransactionReceipt): Promise<RandomnessLink[]> {
  const logs = receipt.logs.filter(({ address }) => address === RANDOMNESS_ADDRESS);
  if (logs.length === 0) return [];
  const named = { abi: randomnessAbi, logs };
  const awaited = parseEventLogs({ ...named, eventName: 'CallbackRequested' }).map(
    ({ args }) => args.id,
  );
  const head = await readHead();
  const search = { ...RANDOMNESS, fromBlock: BigInt(head.firstBlock), strict: true } as const;

  const requests = parseEventLogs({ ...named, eventName: 'Requested' })
    .slice(0, MAX_REQUESTS_SHOWN)
    .map(async ({ args: { id } }): Promise<RandomnessLink> => {
      if (!awaited.includes(id)) return { id, role: 'plain request' };
      const [log] = await node.getContractEvents({
        ...search,
        eventName: 'CalledBack',
        args: { id },
      });
      return { ...log?.args, id, role: 'request', other: log?.transactionHash };
    });
  const callbacks = parseEventLogs({ ...named, eventName: 'CalledBack' }).map(
    async ({ args }): Promise<RandomnessLink> => {
      const [log] = await node.getContractEvents({
        ...search,
        eventName: 'Requested',
        args: { id: args.id },
      });
      return { ...args, role: 'callback', other: log?.transactionHash };
    },
  );
  return Promise.all([...callbacks, ...requests]);
}
