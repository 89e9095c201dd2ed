/** JSON that a person typed. Whatever is wrong with it, the error names the file and the field. */
import type { z } from 'zod';
import { UserError } from '../util/user-error.js';

export type FieldPath = readonly PropertyKey[];

export function fieldError(fileName: string, path: FieldPath, problem: string): UserError {
  const steps = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  const field = steps.join('').replace(/^\./, '');
  return new UserError(`${fileName}: ${field === '' ? 'the file' : field} ${problem}`);
}

export function readJson<T>(schema: z.ZodType<T>, text: string, fileName: string): T {
  const result = schema.safeParse(parseJson(text, fileName), { error: describe });
  if (result.success) return result.data;
  // A misspelt field is both unknown and missing. The first says more.
  const { issues } = result.error;
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown !== undefined) {
    throw fieldError(fileName, [...unknown.path, ...unknown.keys.slice(0, 1)], 'is no known field');
  }
  throw fieldError(fileName, issues[0]?.path ?? [], issues[0]?.message ?? 'is not valid');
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

function parseJson(marked: string, fileName: string): unknown {
  const text = marked.replace(/^\uFEFF/, '');
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    // The engine's own message may quote the text, which could hold a secret.
    const position = /position (\d+)/.exec(String(cause))?.[1];
    const line = position && ` at line ${text.slice(0, Number(position)).split('\n').length}`;
    throw new UserError(
      `${fileName} is not valid JSON${line ?? ''}; look for a comment, a stray comma or a missing quote`,
    );
  }
  const repeated = findRepeatedKey(text);
  if (repeated !== undefined) throw fieldError(fileName, repeated, 'is given twice; keep one');
  return value;
}

const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}[\],]/g;

/** `JSON.parse` keeps the last of two equal keys without a word. The text is valid JSON. */
function findRepeatedKey(text: string): FieldPath | undefined {
  const open: { key: string | number; seen: Set<string> }[] = [];
  for (const [token, quoted = '', colon] of text.matchAll(TOKEN)) {
    const inner = open.at(-1);
    if (token === '{' || token === '[') open.push({ key: token === '[' ? 0 : '', seen: new Set() });
    else if (token === '}' || token === ']') open.pop();
    else if (token === ',' && typeof inner?.key === 'number') inner.key++;
    else if (colon !== undefined && inner !== undefined) {
      inner.key = JSON.parse(quoted) as string;
      if (inner.seen.has(inner.key)) return open.map(({ key }) => key);
      inner.seen.add(inner.key);
    }
  }
  return undefined;
}
