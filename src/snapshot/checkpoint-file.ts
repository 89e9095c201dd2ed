/** keys/checkpoint.json: the newest block that a node trusts. Like the vote log, it outlives the chain. */
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { readJsonFile } from '../config/json-file.js';
import type { NodePaths } from '../config/paths.js';
import { writeFileDurably } from '../config/write-file.js';
import { genesisHashOf } from '../execution/genesis-block.js';
import { field } from '../genesis/fields.js';
import { chainSpecOf, type Genesis } from '../genesis/genesis.js';
import { formatCheckpoint, parseCheckpoint, type Checkpoint } from '../light/checkpoint.js';
import { UserError } from '../util/user-error.js';

const FORMAT = 1;

export interface SavedCheckpoint {
  readonly checkpoint: Checkpoint;
  /** Whether the node, when it has no chain, starts from a snapshot rather than from genesis. */
  readonly snapshot: boolean;
}

const schema = z.object({
  checkpoint: field('a line from "dexon checkpoint"; replace it with a new one', (input) => {
    try {
      return parseCheckpoint(String(input));
    } catch {
      return undefined;
    }
  }),
  snapshot: z.boolean(),
});

/** Reads a checkpoint that an operator gave for this network. */
export function checkpointFor(genesis: Genesis | undefined, text: string): Checkpoint {
  const checkpoint = parseCheckpoint(text);
  if (!genesis) throw new UserError("--checkpoint needs the network's --genesis file too");
  if (checkpoint.genesisHash === genesisHashOf(chainSpecOf(genesis))) return checkpoint;
  throw new UserError('the checkpoint is of another network than the genesis file');
}

export function writeCheckpointFile(paths: NodePaths, saved: SavedCheckpoint): void {
  writeFileDurably(paths.checkpoint, checkpointFileText(saved));
}

export function readCheckpointFile(paths: NodePaths): SavedCheckpoint | undefined {
  return existsSync(paths.checkpoint) ? readJsonFile(paths.checkpoint, FORMAT, schema) : undefined;
}

export function checkpointFileText({ checkpoint, snapshot }: SavedCheckpoint): string {
  const file = { format: FORMAT, checkpoint: formatCheckpoint(checkpoint), snapshot };
  return `${JSON.stringify(file, null, 2)}\n`;
}
