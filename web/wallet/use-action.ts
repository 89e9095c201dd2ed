import { useRef, useState } from 'preact/hooks';
import type { Hash } from '../../src/encoding/hex.js';
import { UserError } from '../../src/util/user-error.js';
import { node, replacementOf } from '../chain/node.js';
import { describeError } from '../lib/describe-error.js';
import { reloadAll, sleep } from '../lib/use-load.js';

const RECEIPT_POLL_MS = 250;
const RECEIPT_TIMEOUT_MS = 120_000;

export interface Progress {
  readonly stage: 'working' | 'done' | 'failed';
  readonly text: string;
  readonly hash?: Hash | undefined;
}

export interface Action {
  readonly progress: Progress | undefined;
  /** If `work` gives a hash, the action is done when that transaction has succeeded. */
  readonly run: (doneText: string, work: () => Promise<unknown>) => Promise<boolean>;
}

/** Something that a button starts, one at a time, and what to tell the person about it. */
export function useAction(workingText = 'Waiting for the wallet…'): Action {
  const [progress, setProgress] = useState<Progress>();
  const isRunning = useRef(false);

  async function run(doneText: string, work: () => Promise<unknown>): Promise<boolean> {
    if (isRunning.current) return false;
    isRunning.current = true;
    let hash: Hash | undefined;
    try {
      setProgress({ stage: 'working', text: workingText });
      hash = (await work()) as Hash | undefined;
      if (hash) {
        setProgress({ stage: 'working', text: 'Waiting for the receipt…', hash });
        await succeeded(hash).finally(reloadAll);
      }
      setProgress({ stage: 'done', text: doneText, hash });
      return true;
    } catch (error) {
      setProgress({ stage: 'failed', text: describeError(error), hash });
      return false;
    } finally {
      isRunning.current = false;
    }
  }

  return { progress, run };
}

/** The transaction is out, so losing touch with the node is no failure: it may still run. */
async function succeeded(hash: Hash): Promise<void> {
  for (const endMs = Date.now() + RECEIPT_TIMEOUT_MS; Date.now() < endMs;) {
    const [receipt, status] = await Promise.all([
      node.request({ method: 'eth_getTransactionReceipt', params: [hash] }),
      node.request({ method: 'dexon_getTransactionStatus', params: [hash] }),
    ]).catch(() => [null, null] as const);
    if (receipt?.status === '0x1') return;
    if (receipt) throw new UserError('The transaction failed, and changed nothing.');
    if (status && replacementOf(status)) {
      throw new UserError(
        'The wallet replaced it with another, which may have run. Look before you send again.',
      );
    }
    if (status?.reason) throw new UserError(`The transaction was dropped: ${status.reason}.`);
    await sleep(RECEIPT_POLL_MS);
  }
  throw new UserError('No receipt yet. It may still run, so look at it before you send again.');
}
