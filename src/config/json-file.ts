import type * as z from 'zod';
import { parseJson } from '../encoding/json.js';
import { UserError } from '../encoding/user-error.js';
import { readTextFile } from './read-file.js';

/** Reads a file of the form `{ "version": 1, … }`. The schema describes the rest. */
export function readJsonFile<T>(path: string, version: number, schema: z.ZodType<T>): T {
  const value = parseJson(readTextFile(path), path);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new UserError(`${path} must hold one JSON object, { … }`);
  }
  const { version: found, ...fields } = value as Record<string, unknown>;
  if (typeof found === 'number' && found > version) {
    throw new UserError(`${path} has format version ${found}, from a newer release; upgrade dexon`);
  }
  if (found !== version) throw new UserError(`${path}: version must be ${version}`);
  return check(schema, fields, (field) => `${path}: ${field}`);
}

/** Throws for the first fault. `nameOf` says where a field came from, in the user's terms. */
export function check<T>(schema: z.ZodType<T>, value: unknown, nameOf: (f: string) => string): T {
  const result = schema.safeParse(value, { error: defaultMessage });
  if (result.success) return result.data;
  // A misspelt key also makes its right spelling missing; the misspelling is the better news.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = [...(issue?.path ?? [])];
  if (issue?.code === 'unrecognized_keys') path.push(...issue.keys.slice(0, 1));
  throw new UserError(`${nameOf(path.map(String).join('.'))} ${issue?.message ?? ''}`);
}

function defaultMessage(issue: z.core.$ZodRawIssue): string {
  if (issue.code === 'unrecognized_keys') return 'is not a known field';
  if (issue.input === undefined) return 'is missing';
  if (issue.code === 'invalid_value') return `must be one of: ${issue.values.join(', ')}`;
  if (issue.code === 'invalid_type') return `must be a JSON ${issue.expected}`;
  return 'is not valid';
}
