import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { readContributions, writeContribution } from '../../config/ceremony-folder.js';
import { readKeyFile } from '../../config/key-file.js';
import { nodePaths } from '../../config/paths.js';
import { readTextFile } from '../../config/read-file.js';
import { readSettings } from '../../config/read-settings.js';
import { writeFileDurably } from '../../config/write-file.js';
import { ceremonyDeal, ceremonyReview, finishCeremony } from '../../consensus/epoch/ceremony.js';
import type { NodeKeys } from '../../consensus/model/node-keys.js';
import { parseDefinition, planOf, type NetworkDefinition } from '../../genesis/definition.js';
import { formatGenesis } from '../../genesis/genesis-file.js';
import { UserError } from '../../util/user-error.js';
import { riskLine } from '../shared/risk-line.js';
import { balanceReport } from './balance-report.js';

export interface CeremonyFlags {
  readonly network: string;
  readonly dir: string;
}

export interface FounderFlags extends CeremonyFlags {
  readonly datadir: string;
}

export function deal({ network, dir, datadir }: FounderFlags): void {
  const keys = readKeys(datadir);
  const dealing = ceremonyDeal(planOf(readDefinition(network)), keys);
  const path = writeContribution(dir, 'dealing', keys.identity.address, dealing);
  console.log(
    `Wrote ${path}\nIf all the above is right, send it to the other founders. With all of theirs, run the review.`,
  );
}

export function review({ network, dir, datadir }: FounderFlags): void {
  const keys = readKeys(datadir);
  const dealings = readContributions(dir, 'dealing');
  const result = ceremonyReview(planOf(readDefinition(network)), keys, dealings);
  const path = writeContribution(dir, 'review', keys.identity.address, result);
  console.log(`Wrote ${path}\nSend it to the other founders. With all of theirs, finish.`);
}

export async function finish({
  network,
  dir,
  out,
}: CeremonyFlags & { out: string }): Promise<void> {
  const definition = readDefinition(network);
  const dealings = readContributions(dir, 'dealing');
  const epoch = finishCeremony(planOf(definition), dealings, readContributions(dir, 'review'));
  const { createGenesis } = await import('../../genesis/create-genesis.js');
  const text = formatGenesis(await createGenesis(definition, epoch));
  if (existsSync(out) && readTextFile(out) !== text) {
    throw new UserError(`${out} exists and is not this genesis; name another file with --out`);
  }
  writeFileDurably(out, text);
  const digest = createHash('sha256').update(text).digest('hex');
  console.log(`Wrote ${out}, with SHA-256 ${digest}\nEvery founder must get the same digest.`);
}

function readDefinition(path: string): NetworkDefinition {
  const definition = parseDefinition(readTextFile(path), path, (alloc) => {
    const fileName = resolve(dirname(path), alloc);
    return { fileName, text: readTextFile(fileName) };
  });
  const { validators, terms, config } = definition;
  console.log(balanceReport(definition).join('\n'));
  console.log(riskLine(validators.length, config));
  // Founders all sit on every committee, so the risk comes only as the set grows.
  if (terms.maxNodes > validators.length) console.log(riskLine(terms.maxNodes, config));
  return definition;
}

function readKeys(datadir: string): NodeKeys {
  const paths = nodePaths(datadir);
  return readKeyFile(paths.key, readSettings(paths).passwordFile);
}
