/** JSON that a person typed. Whatever is wrong with it, the error names the file, field and line. */
import { z } from 'zod';
import { UserError } from '../util/user-error.js';
import { integer } from './fields.js';
import { lineAt, lineOfField, placesIn, type FieldPath } from './json-places.js';

export type { FieldPath };

export interface JsonFile {
  readonly text: string;
  readonly fileName: string;
}

export function fieldError(
  { text, fileName }: JsonFile,
  path: FieldPath,
  problem: string,
  line = lineOfField(withoutMark(text), path),
): UserError {
  const steps = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  const field = steps.join('').replace(/^\./, '');
  const place = line !== undefined && text.trim().includes('\n') ? ` (line ${line})` : '';
  return new UserError(`${fileName}: ${field === '' ? 'the file' : field} ${problem}${place}`);
}

export function readJson<T>(schema: z.ZodType<T>, text: string, fileName: string): T {
  return checkJson(schema, parseJson({ text, fileName }), { text, fileName });
}

export function parseJson(file: JsonFile): unknown {
  const text = withoutMark(file.text);
  for (const place of placesIn(text)) {
    if (place.type === 'field') continue;
    const line = lineAt(text, place.offset);
    // `JSON.parse` would keep the last of two equal keys without a word.
    if (place.type === 'repeated')
      throw fieldError(file, place.path, 'is given twice; keep one', line);
    // The text is not quoted, since it could hold a secret.
    throw new UserError(
      `${file.fileName} is not valid JSON at line ${line}; look for a comment, a stray comma or a missing quote`,
    );
  }
  return JSON.parse(text);
}

/** Parses a file of the form `{ "format": 1, … }`, and refuses a newer format whatever its fields. */
export function parseFormat(file: JsonFile, format: number): unknown {
  const value = parseJson(file);
  if (checkJson(z.object({ format: integer(format) }), value, file).format > format) {
    throw fieldError(file, ['format'], 'is from a newer release; upgrade dexon');
  }
  return value;
}

/** `value` is what `parseJson` gave for the file. */
export function checkJson<T>(schema: z.ZodType<T>, value: unknown, file: JsonFile): T {
  const result = schema.safeParse(value, { error: describe });
  if (result.success) return result.data;
  // A misspelt field is both unknown and missing. The first says more.
  const { issues } = result.error;
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown !== undefined) {
    throw fieldError(file, [...unknown.path, ...unknown.keys.slice(0, 1)], 'is no known field');
  }
  throw fieldError(file, issues[0]?.path ?? [], issues[0]?.message ?? 'is not valid');
}

const TYPE_NAMES: Record<string, string> = {
  array: 'a list in [ ]',
  boolean: 'true or false',
  object: 'an object in { }',
  record: 'an object in { }',
  string: 'text in quotes',
};

function describe(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return 'is missing';
  if (issue.code !== 'invalid_type') return undefined;
  return `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`;
}

function withoutMark(text: string): string {
  return text.replace(/^\uFEFF/, '');
}
