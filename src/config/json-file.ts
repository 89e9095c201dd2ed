import type { z } from 'zod';
import { integer } from '../genesis/fields.js';
import { checkJson, parseFormat } from '../genesis/read-json.js';
import { UserError } from '../util/user-error.js';
import { readTextFile } from './read-file.js';

/** Reads a file of the form `{ "format": 1, … }`, with these other fields and no more. */
export function readJsonFile<Fields extends z.ZodRawShape>(
  path: string,
  format: number,
  fields: z.ZodObject<Fields>,
): z.output<z.ZodObject<Fields>> {
  const file = { text: readTextFile(path), fileName: path };
  const schema = fields.extend({ format: integer(format) }).strict();
  const content: Record<string, unknown> = checkJson(schema, parseFormat(file, format), file);
  delete content.format;
  return content as z.output<z.ZodObject<Fields>>;
}

/** For a value that comes from no file. `source` is its flag or variable. */
export function check<T>(schema: z.ZodType<T>, value: unknown, source: string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new UserError(`${source} ${result.error.issues[0]?.message ?? 'is not valid'}`);
}
