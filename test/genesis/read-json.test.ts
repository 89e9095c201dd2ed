import assert from 'node:assert/strict';
import fc from 'fast-check';
import { z } from 'zod';
import { placesIn } from '../../src/genesis/json-places.js';
import { readJson } from '../../src/genesis/read-json.js';

describe('a JSON error', () => {
  const schema = z.strictObject({ list: z.array(z.object({ size: z.number() })) });
  const read =
    (...lines) =>
    () =>
      readJson(schema, lines.join('\n'), 'f.json');

  it('gives its line, whatever is wrong', () => {
    const cases = [
      [read('{', '"list": [', '{},', ']}'), /not valid JSON at line 4/],
      [read('{', '"list":', '// none', '[]}'), /not valid JSON at line 3/],
      [read('{', '"list": nothing', '}'), /not valid JSON at line 2/],
      [read('{', '"list": [', '', ''), /not valid JSON at line 2/],
      [read('{"list": []}', '', '}'), /not valid JSON at line 3/],
      [read('{', '"list": [],', '"list": []}'), /list is given twice; keep one \(line 3\)$/],
      [read('\uFEFF{', '"list": [],', '"lost": 1}'), /lost is no known field \(line 3\)$/],
      [
        read('{"list": [', '{"size": 1},', '{', '"size": "2"}]}'),
        /\[1\].size must be a number \(line 4\)$/,
      ],
      [read('{"list": [', '{"size": 1},', '{', '}]}'), /\[1\].size is missing \(line 3\)$/],
    ];
    for (const [action, expected] of cases) assert.throws(action, expected);
  });

  it('is found in just the texts that JSON.parse refuses', () => {
    const piece = fc.constantFrom(...'{}[],:"\\ \n\t-.e01u', '', 'true', '"a"', '\u0001', '\u00a0');
    const check = (json, at, cut, added) => {
      const index = at % (json.length + 1);
      const text = json.slice(0, index) + added + json.slice(index + cut);
      const isValid = ![...placesIn(text)].some(({ type }) => type === 'invalid');
      if (isValid) JSON.parse(text);
      else assert.throws(() => JSON.parse(text), SyntaxError);
    };
    const property = fc.property(fc.json({ maxDepth: 3 }), fc.nat(), fc.nat(1), piece, check);
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});
