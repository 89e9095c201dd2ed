/** The files that founders pass round. All of them are public, and signed by their authors. */
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { toHex, type Address } from '../encoding/hex.js';
import { bytes } from '../genesis/fields.js';
import { readJsonFile } from './json-file.js';
import { writeJsonFile } from './write-file.js';

const CONTRIBUTION_FORMAT = 1;

export type Step = 'dealing' | 'review';

/** Gives the path of the file. */
export function writeContribution(
  dir: string,
  step: Step,
  author: Address,
  data: Uint8Array,
): string {
  const path = join(dir, `${step}-${author}.json`);
  mkdirSync(dir, { recursive: true });
  writeJsonFile(path, { format: CONTRIBUTION_FORMAT, data: toHex(data) });
  return path;
}

export function readContributions(dir: string, step: Step): Uint8Array[] {
  const names = existsSync(dir) ? readdirSync(dir).sort() : [];
  return names
    .filter((name) => name.startsWith(`${step}-`) && name.endsWith('.json'))
    .map((name) => readJsonFile(join(dir, name), CONTRIBUTION_FORMAT, z.object({ data: bytes() })))
    .map(({ data }) => data);
}
