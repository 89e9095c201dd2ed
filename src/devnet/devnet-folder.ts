/**
 * A devnet's folder holds `devnet.json`, `genesis.json` and a node's folder for each validator.
 * The first is written first and claims the folder; the second is written last and completes it.
 */
import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { readJsonFile } from '../config/json-file.js';
import { nodePaths, type NodePaths } from '../config/paths.js';
import { MAX_PORT } from '../config/settings.js';
import { writeJsonFile } from '../config/write-file.js';
import { MAX_CHAINS } from '../consensus/model/limits.js';
import { PROTOCOL_VERSION } from '../consensus/model/rules.js';
import { integer } from '../genesis/fields.js';
import { UserError } from '../util/user-error.js';
import { tryLock } from './lock.js';
import { MAX_VALIDATORS, type Shape } from './shape.js';

const RECORD_FORMAT = 1;

export interface DevnetRecord extends Shape {
  /** Validator 0's RPC port at the last start. */
  readonly port: number;
}

export const recordSchema = z.object({
  validators: integer(1, MAX_VALIDATORS),
  chains: integer(1, MAX_CHAINS),
  groups: integer(1, MAX_CHAINS),
  epochSeconds: integer(1),
  // The first release did not write it.
  protocolVersion: integer(1, PROTOCOL_VERSION).default(1),
  port: integer(0, MAX_PORT),
});

export class DevnetFolder {
  readonly genesis: string;
  readonly #record: string;

  constructor(readonly root: string) {
    this.genesis = join(root, 'genesis.json');
    this.#record = join(root, 'devnet.json');
  }

  nodes({ validators }: Shape): NodePaths[] {
    return Array.from({ length: validators }, (_, i) => nodePaths(join(this.root, `node-${i}`)));
  }

  /** Gives the function that unlocks. A folder that holds another network is left untouched. */
  async lock(): Promise<() => Promise<void>> {
    mkdirSync(this.root, { recursive: true });
    const names = existsSync(this.#record) ? [] : readdirSync(this.root);
    const foreign = names.find((name) => /^(genesis\.json|config\.json|node-\d+)$/.test(name));
    if (foreign !== undefined) {
      throw new UserError(`${this.root} has a ${foreign} but is no devnet; use another --datadir`);
    }
    const unlock = await tryLock(join(this.root, '.lock'));
    if (unlock !== undefined) return unlock;
    throw new UserError(`a devnet is running in ${this.root}; stop it, or use another --datadir`);
  }

  read(): DevnetRecord | undefined {
    if (!existsSync(this.#record)) return undefined;
    return readJsonFile(this.#record, RECORD_FORMAT, recordSchema);
  }

  write(record: DevnetRecord): void {
    writeJsonFile(this.#record, { format: RECORD_FORMAT, ...record });
  }

  /** False if its creation was cut short. Once a validator has run, there is something to lose. */
  isComplete(shape: Shape): boolean {
    return existsSync(this.genesis) || this.nodes(shape).some(({ chain }) => existsSync(chain));
  }

  /** Deletes what the devnet made, and nothing else. */
  async erase(shape: Shape): Promise<void> {
    const nodes = this.nodes(shape);
    for (const { root, chain } of nodes.filter(({ chain }) => existsSync(chain))) {
      // A database too damaged to open is in nobody's use, and is a common reason to reset.
      const unlock = await tryLock(chain).catch(() => () => undefined);
      if (unlock === undefined) throw new UserError(`a node is running in ${root}; stop it first`);
      await unlock();
    }
    for (const path of [this.genesis, ...nodes.map(({ root }) => root), this.#record]) {
      rmSync(path, { recursive: true, force: true });
    }
  }
}
