import { UserError } from './user-error.js';

/** In valid JSON: a string, with the colon after it if it is a key, or a brace. */
const TOKENS = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/g;

/** `JSON.parse` for a file that a person wrote, which would silently take the last of two keys. */
export function parseJson(text: string, fileName: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // The parser's own message may quote the text, and the file may hold a key.
    const position = /at position (\d+)/.exec(String(error))?.[1];
    const where = position === undefined ? '' : ` at line ${lineAt(text, Number(position))}`;
    throw new UserError(`${fileName} is not valid JSON${where}; check its commas and quotes`);
  }
  const objects: Set<unknown>[] = [];
  for (const { 0: token, 1: quoted, 2: colon, index } of text.matchAll(TOKENS)) {
    if (token === '{') objects.push(new Set());
    if (token === '}') objects.pop();
    if (quoted === undefined || colon === undefined) continue;
    const key: unknown = JSON.parse(quoted);
    if (objects.at(-1)?.has(key)) {
      throw new UserError(`${fileName}: ${quoted} is given again at line ${lineAt(text, index)}`);
    }
    objects.at(-1)?.add(key);
  }
  return value;
}

function lineAt(text: string, position: number): number {
  return text.slice(0, position).split('\n').length;
}
