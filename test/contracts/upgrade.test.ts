import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { hexlify, Interface } from 'ethers';
import { RULES } from '../../src/consensus/model/rules.js';
import * as addresses from '../../src/system/addresses.js';
import { upgradeContracts } from '../../src/system/upgrade.js';
import {
  artifactOf,
  ContractChain,
  DXN,
  GOVERNANCE,
  KEYS,
  NODES,
  OWNERS,
  RANDOMNESS,
  reverts,
  STAKING,
} from '../support/contract-chain.js';
import {
  activeNodesOf,
  actorsOn,
  JAILED,
  MIN_STAKE,
  nodeSetOf,
  passEpochs,
  register,
  rollCall,
  SLASHED,
} from './staking-support.js';

const releaseFile = (number) => new URL(`../../contracts/released/${number}.json`, import.meta.url);
const released = (number) => JSON.parse(readFileSync(releaseFile(number), 'utf8'));

describe('the upgrade of the system contracts to version 2', () => {
  const terms = { maxNodes: 50, issuancePerSecond: 3n * DXN, votingSeconds: 5000 };
  let chain;
  before(async () => (chain = await ContractChain.start(5, { version: 1, terms })));
  const test = (title, body) => it(title, () => chain.sandbox(body));

  const { act, nodeOf, pass, read, slash, validatorOf } = actorsOn(() => chain);
  const upgrade = (opening = rollCall(5)) => chain.openEpoch({ ...opening, version: 2 });

  test('leaves the code that a version 2 genesis with the same terms has', async () => {
    await passEpochs(chain, 1, rollCall(5));
    await upgrade();
    const { genesis } = await ContractChain.start(5, { terms });
    for (const name of ['STAKING', 'STAKING_SYSTEM', 'GOVERNANCE', 'RANDOMNESS']) {
      const address = addresses[`${name}_ADDRESS`];
      const { code } = genesis.accounts.get(address);
      assert.deepEqual(hexlify(chain.state.code(address)), hexlify(code), name);
      assert(code.length <= 24_576, `${name} has ${code.length} bytes`);
    }
    assert.equal(await chain.read(STAKING, 'lockupSeconds'), 120n);
    assert.equal(chain.system.getStorage(STAKING.address, 15n), 120n);
  });

  test('carries over deposits, lock-ups, rewards, an open proposal and a request', async () => {
    await act(0, 'stake', [], 500n * DXN);
    await chain.openEpoch({ participation: [{ node: NODES[0], present: true, points: 1 }] });
    await act(0, 'unstake', [200n * DXN]);
    await chain.send(OWNERS[0], GOVERNANCE, 'propose', [NODES[0], [[1, 6]]]);
    const [id] = (await chain.send(OWNERS[0], RANDOMNESS, 'request')).outputs;
    await chain.openEpoch(rollCall(5));
    const books = async () => [
      (await chain.read(STAKING, 'getNode', NODES[0])).toArray(),
      await chain.read(STAKING, 'unlockEpoch', NODES[0]),
      await chain.read(STAKING, 'owed'),
      (await chain.read(GOVERNANCE, 'getProposal', 1)).toArray(true),
      await chain.read(RANDOMNESS, 'result', id),
    ];
    const before = await books();
    await upgrade();
    assert.deepEqual(await books(), before);

    await reverts(act(0, 'withdraw'), 'StillLocked', 3n, 4n);
    await chain.openEpoch(rollCall(5));
    const { events } = await act(0, 'withdraw');
    assert.deepEqual(events, [
      ['Withdrawn', NODES[0], 200n * DXN],
      ['Claimed', NODES[0], 180n * DXN],
    ]);
    for (const i of [1, 2, 3]) await chain.send(OWNERS[i], GOVERNANCE, 'vote', [NODES[i], 1]);
    assert.equal((await chain.openEpoch()).config.chains, 6);
  });

  test('makes active exactly those that have answered a roll call since they joined', async () => {
    const join = (i) => register(chain, OWNERS[i], KEYS[i]);
    for (const i of [5, 6, 7]) await join(i);
    await chain.openEpoch(rollCall(5));
    // Node 5 answers only the first, 6 only the last, 7 never, and 8 has had no roll call.
    await chain.openEpoch(rollCall(8, 6, 7));
    await join(8);
    const { newcomers } = await upgrade(rollCall(8, 5, 7));
    assert.deepEqual(await activeNodesOf(chain), NODES.slice(0, 7));
    assert.deepEqual(newcomers, NODES.slice(7, 9));
    assert.deepEqual(await nodeSetOf(chain), NODES.slice(0, 9));
  });

  test('does not take a node that minNodes spared for one that has answered', async () => {
    await register(chain, OWNERS[5], KEYS[5]);
    for (const i of [3, 4]) await act(i, 'unstake', [MIN_STAKE]);
    await chain.openEpoch(rollCall(3));
    await passEpochs(chain, 5, { ...rollCall(6, 2, 5), onDuty: NODES.slice(0, 3) });
    await upgrade(rollCall(6, 2, 5));
    assert.deepEqual((await activeNodesOf(chain)).toSorted(), NODES.slice(0, 3).toSorted());
  });

  test('does not bring back the slashed node that version 1 kept as its last member', async () => {
    await chain.openEpoch(rollCall(5));
    for (let node = 0; node < 5; node++) await slash(node);
    assert.deepEqual(await nodeSetOf(chain), [NODES[4]]);
    await upgrade();
    assert.deepEqual([await nodeSetOf(chain), (await nodeOf(4)).status], [[], SLASHED]);
  });

  test('counts the absences before it towards jail', async () => {
    await chain.openEpoch(rollCall(5));
    await passEpochs(chain, 2, rollCall(5, 4));
    await upgrade(rollCall(5, 4));
    assert.equal((await nodeOf(4)).status, JAILED);
  });

  test('has each meet the lesser of its stake and the first seat price', async () => {
    for (const i of [0, 1, 2]) await act(i, 'stake', [], 9000n * DXN);
    await chain.openEpoch(rollCall(5));
    await upgrade();
    assert.equal(await chain.read(STAKING, 'seatPrice'), 5000n * DXN);
    assert.equal((await validatorOf(0)).backingToKeep, 5000n * DXN);
    assert.equal((await validatorOf(4)).backingToKeep, MIN_STAKE);
    await passEpochs(chain, 2, rollCall(5));
    assert.deepEqual(await activeNodesOf(chain), NODES.slice(0, 5));
  });

  test('takes evidence from before it, for as long as version 1 would have', async () => {
    await passEpochs(chain, 3, rollCall(5));
    await upgrade();
    await reverts(slash(0, 1), 'InvalidEvidence');
    assert.deepEqual((await slash(0, 2)).events, [['Slashed', NODES[0], 50n * DXN]]);
  });

  test("hands version 2's first opening the oldest epoch that is still liable", async () => {
    await passEpochs(chain, 5, rollCall(5));
    const facts = { genesisEpochMs: 60_000, ...rollCall(5) };
    await upgradeContracts(chain.system, RULES[0], RULES[1], facts);
    assert.equal(await read('oldestLiableEpoch'), 3n);
  });

  test('keeps coins locked for a duty before it, although their owner stakes anew', async () => {
    await act(4, 'unstake', [MIN_STAKE]);
    await chain.openEpoch({ onDuty: [NODES[4]] });
    await upgrade();
    await act(4, 'stake', [], MIN_STAKE);
    await chain.openEpoch();
    await reverts(act(4, 'withdraw'), 'StillLocked', 3n, 4n);
  });

  test('counts the epochs before it at their genesis length, in a lock-up under way', async () => {
    await pass({ epochMs: 5000 });
    await act(4, 'unstake', [MIN_STAKE]);
    await chain.openEpoch(rollCall(4));
    await upgrade();
    await chain.openEpoch({ seconds: 59 });
    await reverts(act(4, 'withdraw'), 'StillLocked');
    await chain.openEpoch({ seconds: 1 });
    await act(4, 'withdraw');
  });

  test('does not let short epochs that start with it shorten a lock-up under way', async () => {
    await pass({ epochMs: 5000 });
    await chain.openEpoch(rollCall(5));
    await act(4, 'unstake', [MIN_STAKE]);
    await upgrade();
    await passEpochs(chain, 23, { seconds: 5 });
    await reverts(act(4, 'withdraw'), 'StillLocked', 25n, 26n);
    await chain.openEpoch({ seconds: 5 });
    await act(4, 'withdraw');
  });
});

describe('the releases of the system contracts', () => {
  const signatures = (abi) =>
    new Interface(abi).format().filter((line) => !/^constructor/.test(line));

  it("keep every function, event and error of version 1's", () => {
    for (const [name, { abi }] of Object.entries({ staking: STAKING, governance: GOVERNANCE })) {
      const unnamed = (line) => line.replace(/ returns \((\S+) \w+\)$/, ' returns ($1)');
      const current = abi.format().map(unnamed);
      for (const line of signatures(released(1)[name].abi))
        assert(current.includes(unnamed(line)), line);
    }
  });

  it('implement IStaking, between the two parts of Staking', () => {
    const shape = ({ selector, outputs, stateMutability }) =>
      [selector, stateMutability, ...outputs.map((output) => output.format())].join();
    new Interface(artifactOf('interfaces/IStaking').abi).forEachFunction((declared) => {
      assert.equal(shape(STAKING.abi.getFunction(declared.name)), shape(declared));
    });
  });

  it('are what the sources compile to, once the latest is frozen', function () {
    const latest = readdirSync(new URL('.', releaseFile(1))).length;
    if (latest < RULES.at(-1).systemContracts) this.skip();
    for (const [name, { initCode }] of Object.entries(released(latest))) {
      const source = name[0].toUpperCase() + name.slice(1);
      const { bytecode } = artifactOf(/^Staking./.test(source) ? `staking/${source}` : source);
      assert(
        bytecode === initCode,
        `${source}.sol has changed, which takes a new protocol version`,
      );
    }
  });
});
