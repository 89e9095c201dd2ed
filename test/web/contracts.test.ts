import assert from 'node:assert/strict';
import { parseAbiParameter } from 'viem';
import { matchOf, parseArtifact } from '../../web/contracts/artifact.js';
import { parseArgument } from '../../web/contracts/arguments.js';
import { balanceChangesOf } from '../../web/history/balance-changes.js';
import { clipped, units } from '../../web/lib/format.js';
import { foundryArtifact, hardhatArtifact, openShop } from '../history/shop.js';
import { startRpcNode } from '../support/rpc-node.js';

const ADDRESS = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed';

describe("a contract's artifact", () => {
  const read = (json, fileName = 'Shop.json') => parseArtifact(JSON.stringify(json), fileName);
  let code;

  before(async () => {
    const node = await startRpcNode();
    const { shop } = await openShop(node.transact);
    code = await node.call('eth_getCode', shop.address, 'latest');
    await node.close();
  });

  it('matches code whose immutables are filled in, from Hardhat or from Foundry', () => {
    for (const artifact of [hardhatArtifact('Shop'), foundryArtifact('Shop')].map((each) =>
      read(each),
    )) {
      assert.notEqual(`0x${artifact.code}`, code);
      assert.deepEqual([artifact.name, matchOf(artifact, code)], ['Shop', 'exact']);
    }
  });

  it('tells a changed comment from a changed instruction, and from another contract', () => {
    const flipped = (at) => code.slice(0, at) + (code[at] === '1' ? '2' : '1') + code.slice(at + 1);
    for (const artifact of [hardhatArtifact('Shop'), foundryArtifact('Shop')].map((each) =>
      read(each),
    )) {
      assert.equal(matchOf(artifact, flipped(code.length - 40)), 'metadata');
      assert.equal(matchOf(artifact, flipped(5)), 'different');
      assert.equal(matchOf(artifact, `${code}00`), 'different');
    }
    assert.equal(matchOf(read(hardhatArtifact('Coin')), code), 'different');
    assert.equal(matchOf(read(hardhatArtifact('Shop').abi), code), 'unchecked');
  });

  it("lets a library's address be anything, but no other constant", () => {
    const [zeros, linked] = ['00'.repeat(20), 'ab'.repeat(20)];
    const match = (own, deployed) => matchOf(read({ abi: [], deployedBytecode: own }), deployed);
    assert.equal(match(`0x5f73__$${'1'.repeat(34)}$__f4`, `0x5f73${linked}f4`), 'exact');
    assert.equal(match(`0x73${zeros}3014`, `0x73${linked}3014`), 'exact');
    assert.equal(match(`0x5f73${zeros}3014`, `0x5f73${linked}3014`), 'different');
  });

  it('is refused if it is some other file', () => {
    const malformed = [{ type: 'function', name: '<b>', inputs: [], outputs: [] }];
    for (const json of [null, 7, {}, { abi: 'x' }, [1], [null], { buildInfo: 'x' }, malformed]) {
      assert.throws(() => read(json), /not a contract's artifact/);
    }
    assert.throws(() => parseArtifact('pragma solidity', 'A.sol'), /not a contract's artifact/);
  });
});

describe("a contract's form", () => {
  const parse = (type, text) => parseArgument(parseAbiParameter(type), text, 'field');

  it('reads each type as people write it, and rounds nothing', () => {
    const big = 2n ** 200n + 1n;
    const cases = [
      ['uint256', ' 2.5e6 ', 2_500_000n],
      ['uint256', '0.5 DXN', 5n * 10n ** 17n],
      ['uint8', '0xFF', 255n],
      ['int8', '-128', -128n],
      ['bool', 'True', true],
      ['bytes', '', '0x'],
      ['bytes2', '0xABcd', '0xabcd'],
      ['string', ' a, b ', ' a, b '],
      ['uint256[][2]', `[[${big}, 1 gwei], []]`, [[big, 10n ** 9n], []]],
      ['(address a, string s)', `[${ADDRESS}, "x, [y]"]`, [ADDRESS.toLowerCase(), 'x, [y]']],
      ['(bool a, uint8 b)[]', '[{b: 2, "a": false}]', [[false, 2n]]],
    ];
    for (const [type, text, value] of cases) assert.deepEqual(parse(type, text), value, text);
  });

  it('refuses what does not fit, and names the field', () => {
    const cases = [
      ...['', '1,000', '1.5', '-1', '256'].map((text) => ['uint8', text]),
      ['int8', '128'],
      ['bool', 'yes'],
      ['bytes2', '0xab'],
      ['bytes', '0xabc'],
      ['address', ADDRESS.replace('5aA', '5aa')],
      ...['1, 2', '[1]', '[1, [2]]', '[1, 2'].map((text) => ['uint8[2]', text]),
      ['(bool a, uint8 b)', '{a: true}'],
    ];
    for (const [type, text] of cases) assert.throws(() => parse(type, text), /: field: /, text);
  });
});

describe("a token's amounts and name", () => {
  it('are in its own decimals, and cannot turn or flood the text around them', () => {
    assert.deepEqual(
      [units(250_000_000n, 6), units(1234n, 0), units(15n, 1)],
      ['250', '1,234', '1.5'],
    );
    assert.equal(clipped('a\u202eb\n'), 'a\\u202eb\\u000a');
    assert.equal(clipped('😀'.repeat(1000), 3), '😀😀😀…');
  });

  it('are summed for each address, without what only passed through', () => {
    const [zero, a, b, c] = [0, 1, 2, 3].map((digit) => `0x${String(digit).repeat(40)}`);
    const changes = balanceChangesOf([
      { from: a, to: b, amount: 5n },
      { from: b, to: c, amount: 5n },
      { from: a, to: undefined, amount: 1n },
      { from: zero, to: c, amount: 9n, key: 'coin', asset: 'coin' },
    ]);
    assert.deepEqual(
      changes.map((each) => [each.address, ...each.changes.map(({ amount }) => amount)]),
      [
        [a, -6n],
        [c, 5n, 9n],
      ],
    );
  });
});
