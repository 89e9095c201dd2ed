import { rename, writeFile } from 'node:fs/promises';
import type { NodePaths } from '../config/paths.js';
import { LINGER_BLOCKS } from '../consensus/host/vote-log.js';
import type { Checkpoint } from '../light/checkpoint.js';
import type { ChainStore } from '../storage/chain-store.js';
import { checkpointAt } from './checkpoint-at.js';
import { checkpointFileText, type SavedCheckpoint } from './checkpoint-file.js';

const CHECK_INTERVAL_MS = 1000;
/** In consensus time. The checkpoint also moves with each new epoch, and when the node stops. */
const RENEWAL_MS = 60_000;

/** Moves a node's own checkpoint along behind its head. */
export class CheckpointKeeper {
  private readonly timer: NodeJS.Timeout;
  private writing: Promise<void> | undefined;

  constructor(
    private readonly store: ChainStore,
    private readonly paths: NodePaths,
    private saved: SavedCheckpoint | undefined,
    onFault: (error: unknown) => void,
  ) {
    this.timer = setInterval(() => {
      this.writing ??= this.renew(RENEWAL_MS)
        .catch(onFault)
        .finally(() => (this.writing = undefined));
    }, CHECK_INTERVAL_MS);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.writing;
    await this.renew(0);
  }

  /**
   * It stays as far behind as the vote log does. The others may not have the newest blocks yet, and
   * may need this node's votes to make them, which it gives only once it is past its checkpoint.
   */
  private async renew(afterMs: number): Promise<void> {
    const { store, saved } = this;
    const number = store.extent().number - LINGER_BLOCKS;
    if (number <= (saved?.checkpoint.number ?? 0) || number < store.firstBlock()) return;
    if (saved && !leadsTo(store, saved.checkpoint)) return;
    const { epoch, timestampMs } = store.keptHeader(number);
    if (epoch === saved?.checkpoint.epoch && timestampMs < saved.checkpoint.timestampMs + afterMs) {
      return;
    }
    const next = { checkpoint: checkpointAt(store, number), snapshot: saved?.snapshot ?? false };
    // Off the main thread, which votes. After a power cut the file is this one or the one before.
    const draft = `${this.paths.checkpoint}.tmp`;
    await writeFile(draft, checkpointFileText(next), { flush: true });
    await rename(draft, this.paths.checkpoint);
    this.saved = next;
  }
}

/** A chain that has passed the checkpoint on another block must never replace it. */
function leadsTo(store: ChainStore, { number, hash }: Checkpoint): boolean {
  return number < store.firstBlock() || store.hashOf(number) === hash;
}
