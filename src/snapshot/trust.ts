import { join } from 'node:path';
import type { NodeFolder } from '../config/node-folder.js';
import type { Hash } from '../encoding/hex.js';
import type { Checkpoint } from '../light/checkpoint.js';
import { staleTrustWarning } from '../light/unbonding.js';
import type { ChainStore } from '../storage/chain-store.js';
import { UserError } from '../util/user-error.js';
import { checkpointAt } from './checkpoint-at.js';
import { readCheckpointFile } from './checkpoint-file.js';
import { CheckpointKeeper } from './checkpoint-keeper.js';
import type { Log, PeerNetwork } from './fetch/peers.js';
import { TrueSeals } from './fetch/true-seals.js';
import { foreignCheckpoint } from './join.js';

export interface TrustOptions {
  readonly folder: NodeFolder;
  readonly store: ChainStore;
  readonly network: PeerNetwork;
  readonly log: Log;
  readonly onFault: (error: unknown) => void;
}

/** Holds a running node to its checkpoint, and keeps that checkpoint recent. */
export class Trust {
  /** Set if the node started below its checkpoint. */
  readonly trueSeals: TrueSeals | undefined;
  private readonly checkpoint: Checkpoint | undefined;
  private readonly keeper: CheckpointKeeper;

  constructor(private readonly options: TrustOptions) {
    const { folder, store, network, log, onFault } = options;
    const { paths, genesis } = folder;
    const saved = readCheckpointFile(paths);
    const checkpoint = (this.checkpoint = saved?.checkpoint);
    const head = store.head();
    if (checkpoint && checkpoint.genesisHash !== store.genesisHash) {
      throw foreignCheckpoint(paths.checkpoint);
    }
    if (checkpoint && checkpoint.number > head.number) {
      const path = join(paths.chain, 'seals.tmp');
      const hasOlderNodes = genesis.epoch.config.protocolVersion === 1;
      this.trueSeals = new TrueSeals({ path, checkpoint, head, hasOlderNodes, network, log });
      this.trueSeals.trace().then((fits) => fits || onFault(this.offChain()), onFault);
    } else if (checkpoint && checkpoint.number >= store.firstBlock()) {
      this.onBlock(store.keptHeader(checkpoint.number));
    }
    this.warnIfStale();
    this.keeper = new CheckpointKeeper(store, paths, saved, onFault);
  }

  /** Throws if this is the checkpoint's block, and has another hash. */
  onBlock({ number, hash }: { number: number; hash: Hash }): void {
    if (number !== this.checkpoint?.number) return;
    if (hash !== this.checkpoint.hash) throw this.offChain();
    this.trueSeals?.close();
  }

  close(): Promise<void> {
    this.trueSeals?.close();
    return this.keeper.close();
  }

  private warnIfStale(): void {
    const { store, log } = this.options;
    const own = checkpointAt(store, store.extent().number);
    const { number, timestampMs, unbondingMs } =
      this.checkpoint && this.checkpoint.number > own.number ? this.checkpoint : own;
    const subject = number === 0 ? 'the genesis file' : `block ${number}`;
    const warning = staleTrustWarning(subject, Date.now() - timestampMs, unbondingMs);
    if (warning) log.warn({}, warning);
  }

  private offChain(): UserError {
    const { chain, checkpoint } = this.options.folder.paths;
    return new UserError(
      `The chain in ${chain} does not lead to the checkpoint in ${checkpoint}, so one of them is ` +
        'false. Compare the checkpoint with a node that you trust. If it is right, delete the chain folder and start again.',
    );
  }
}
