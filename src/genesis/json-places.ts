/** Where things are in a JSON text, which `JSON.parse` does not say. */
export type FieldPath = readonly PropertyKey[];

export type Place =
  /** `path` is valid only until the next place. */
  | { readonly type: 'field'; readonly offset: number; readonly path: FieldPath }
  | { readonly type: 'repeated'; readonly offset: number; readonly path: FieldPath }
  | { readonly type: 'invalid'; readonly offset: number };

const SPACE = /[ \t\r\n]*/y;
const TOKEN =
  // eslint-disable-next-line no-control-regex -- JSON forbids these in a string.
  /[{}[\],:]|"[^"\\\0-\x1f]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\0-\x1f]*)*"|true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;

/** Each field and list item in order, and the first thing that is not JSON, if there is one. */
export function* placesIn(text: string): Generator<Place> {
  const path: (string | number)[] = [];
  /** The keys so far of each open object. A list has none. */
  const open: (Set<string> | undefined)[] = [];
  let expected: 'value' | 'key' | 'colon' | 'comma' = 'value';
  let mayClose = false;

  for (let end = 0; ;) {
    SPACE.lastIndex = end;
    SPACE.test(text);
    const offset = (TOKEN.lastIndex = SPACE.lastIndex);
    const token = TOKEN.exec(text)?.[0] ?? '';
    const [keys, isNested] = [open.at(-1), open.length > 0];
    const closes = isNested && token === (keys ? '}' : ']') && (mayClose || expected === 'comma');
    end = offset + token.length;
    mayClose = false;

    if (closes) {
      open.pop();
      path.pop();
      expected = 'comma';
    } else if (expected === 'comma' && isNested && token === ',') {
      if (!keys) path.push(Number(path.pop()) + 1);
      expected = keys ? 'key' : 'value';
    } else if (expected === 'key' && keys && token.startsWith('"')) {
      const key = JSON.parse(token) as string;
      path[path.length - 1] = key;
      yield { type: keys.has(key) ? 'repeated' : 'field', offset, path };
      keys.add(key);
      expected = 'colon';
    } else if (expected === 'colon' && token === ':') {
      expected = 'value';
    } else if (expected === 'value' && /^[^}\],:]/.test(token)) {
      if (!keys) yield { type: 'field', offset, path };
      mayClose = token === '{' || token === '[';
      if (mayClose) open.push(token === '{' ? new Set() : undefined);
      if (mayClose) path.push(0);
      expected = token === '{' ? 'key' : token === '[' ? 'value' : 'comma';
    } else {
      const isComplete = expected === 'comma' && !isNested && offset === text.length;
      if (!isComplete) yield { type: 'invalid', offset: Math.min(offset, text.trimEnd().length) };
      return;
    }
  }
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** The line of this field, or of the nearest that holds it. An address is found in any spelling. */
export function lineOfField(text: string, wanted: FieldPath): number | undefined {
  const plain = (key: PropertyKey | undefined): string =>
    String(key).replace(/^(?:0x)?([\da-f]{40,})$/i, (_, digits: string) => digits.toLowerCase());
  let best = { depth: 0, offset: 0, isExact: false };
  for (const place of placesIn(text)) {
    if (place.type === 'invalid' || place.path.length > wanted.length) continue;
    const { path, offset } = place;
    const isExact = path.every((key, depth) => key === wanted[depth]);
    const isBetter =
      path.length > best.depth || (path.length === best.depth && isExact && !best.isExact);
    if (isBetter && path.every((key, depth) => plain(key) === plain(wanted[depth]))) {
      best = { depth: path.length, offset, isExact };
    }
  }
  return best.depth === 0 ? undefined : lineAt(text, best.offset);
}
