import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { balanceReport } from '../../src/cli/actions/balance-report.js';
import { runCeremony } from '../../src/consensus/epoch/ceremony.js';
import { nodeKeysOf } from '../../src/consensus/model/node-keys.js';
import { keccakHex } from '../../src/crypto/hash.js';
import { genesisHashOf } from '../../src/execution/genesis-block.js';
import { createGenesis } from '../../src/genesis/create-genesis.js';
import { parseDefinition, planOf } from '../../src/genesis/definition.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { createDevnetGenesis } from '../../src/genesis/devnet.js';
import { formatGenesis, parseGenesis } from '../../src/genesis/genesis-file.js';
import { chainSpecOf } from '../../src/genesis/genesis.js';
import * as addresses from '../../src/system/addresses.js';
import { createRegistration, formatRegistration } from '../../src/system/registration.js';
import { UserError } from '../../src/util/user-error.js';

const DXN = 10n ** 18n;
const FIRST = '0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266';
const CHECKSUMMED = '0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266';
const MISTYPED = CHECKSUMMED.replace(/6$/, '7');
const validators = [1, 2, 3, 4].map((byte) => nodeKeysOf(new Uint8Array(32).fill(byte)));
const shipped = (name) => readFileSync(new URL(`../../genesis/${name}`, import.meta.url), 'utf8');

function edited(text, edit) {
  const file = JSON.parse(text);
  edit(file);
  return JSON.stringify(file);
}

function assertRefused(parse, text, start) {
  assert.throws(
    () => parse(text, 'net.json'),
    (error) => {
      assert(error instanceof UserError, error);
      assert(error.message.startsWith(`net.json${start}`), `${error.message}, not ${start}`);
      return true;
    },
  );
}

describe('a genesis', () => {
  let genesis, text;
  before(async () => {
    genesis = await createDevnetGenesis({ validators, timeMs: 1_700_000_000_123 });
    text = formatGenesis(genesis);
  });

  it("has the devnet's fixed values", () => {
    const { config } = genesis.epoch;
    assert.deepEqual(
      [genesis.chainId, genesis.development, config.epochMs, config.minStake, config.notarySetSize],
      [23737, true, 60_000, 1000n * DXN, 16],
    );
    const accounts = devnetAccounts().map(({ address }) => address);
    assert.deepEqual([accounts.length, accounts[0]], [20, FIRST]);
    assert.equal(accounts[19], '0x8626f6940e2eb28930efb4cef49b2d1f2c9c1199');
    for (const each of accounts) assert.equal(genesis.accounts.get(each).balance, 1_000_000n * DXN);
    assert.equal(genesis.accounts.get(addresses.STAKING_ADDRESS).balance, 4000n * DXN);
  });

  it('has the code of the standard contracts, as their records say', () => {
    const records = JSON.parse(shipped('standard-contracts.json'));
    const { CREATE2_DEPLOYER_ADDRESS, MULTICALL3_ADDRESS, HISTORY_ADDRESS } = addresses;
    assert.deepEqual(
      [CREATE2_DEPLOYER_ADDRESS, MULTICALL3_ADDRESS, HISTORY_ADDRESS].map((address) =>
        keccakHex(genesis.accounts.get(address).code),
      ),
      records.map(({ codeHash }) => codeHash),
    );
  });

  it('is not made from options that its nodes would refuse', async () => {
    const create = async () => createDevnetGenesis({ validators, chains: 2, groups: 3 });
    await assert.rejects(create, /groups must be at most the number of chains/);
  });

  it('reads the same in every spelling', async () => {
    const reverseKeys = (_, value) =>
      value.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
    const spellings = [
      text,
      `\uFEFF${text.replaceAll('\n', '\r\n')}\r\n`,
      text.replace(/0x[0-9a-f]+/g, (hex) => hex.toUpperCase()),
      text.replaceAll('"0x', '"'),
      // A bad checksum, which only a definition is refused for.
      text.replace(FIRST, CHECKSUMMED.replace('F', 'f')),
      text.replaceAll('"1000000 DXN"', `"${10n ** 24n}"`),
      text.replaceAll('"1000000 DXN"', `"0x${(10n ** 24n).toString(16)}"`),
      edited(text, (file) => Object.assign(file, { chainId: '0x5cb9', minBaseFee: 1e9 })),
      edited(text, (file) => (file.time = '2023-11-14T23:13:20.123+01:00')),
      edited(text, (file) => (file.time = '2023-11-14 23:13:20.123+0100')),
      JSON.stringify(JSON.parse(text, reverseKeys)),
    ];
    const hash = await genesisHashOf(chainSpecOf(genesis));
    for (const each of spellings) {
      const read = parseGenesis(each, 'net.json');
      assert.equal(formatGenesis(read), text);
      assert.equal(await genesisHashOf(chainSpecOf(read)), hash);
    }
  });

  it('names the file and the field of whatever is wrong or ambiguous', () => {
    const edits = {
      'chainid is no known field': (file) => (file.chainid = 1),
      'config.chain is no known field': (file) => (file.config.chain = 1),
      'crs is missing': (file) => delete file.crs,
      'format is from a newer release': (file) => Object.assign(file, { format: 2, novelty: 1 }),
      'config.protocolVersion is from a newer': (file) => (file.config.protocolVersion = 99),
      'chainId must be a whole number': (file) => (file.chainId = 1.5),
      'time must be a time with its zone': (file) => (file.time = '2026-01-01T00:00:00'),
      'time must be': (file) => (file.time = '2026-02-30T00:00:00Z'),
      'minBaseFee must be above zero': (file) => (file.minBaseFee = 0),
      [`accounts.${FIRST}.balance must be an amount`]: (file) =>
        (file.accounts[FIRST].balance = 1e24),
      [`accounts.${FIRST.slice(2)} is given twice`]: (file) => (file.accounts[FIRST.slice(2)] = {}),
      'accounts.0x12 must be named by 40': (file) => (file.accounts['0x12'] = {}),
      'config.gasLimit differs from the governance': (file) => (file.config.gasLimit = 60_000_000),
      'nodes[1].publicKey is not the key': (file) => (file.nodes[1].address = FIRST),
      'nodes[0].blsPublicKey is not': (file) => (file.nodes[0].blsPublicKey = '11'.repeat(48)),
      'committees[0].members must be': (file) => (file.committees[0].members[2] = FIRST),
      'notarySets must have': (file) => file.notarySets.pop(),
      [`accounts.${addresses.STAKING_ADDRESS}.code is missing`]: (file) =>
        delete file.accounts[addresses.STAKING_ADDRESS],
      [`accounts.${addresses.STAKING_SYSTEM_ADDRESS}.code is missing`]: (file) =>
        delete file.accounts[addresses.STAKING_SYSTEM_ADDRESS],
    };
    for (const [start, edit] of Object.entries(edits)) {
      assertRefused(parseGenesis, edited(text, edit), `: ${start}`);
    }
    const twice = text.replace('"groups": 1', '"groups": 1, "groups": 2');
    assertRefused(parseGenesis, twice, ': config.groups is given twice');
    assertRefused(parseGenesis, text.replace('"name"', ',"name"'), ' is not valid JSON at line 3');
    assertRefused(parseGenesis, '[]', ': the file must be an object');
  });
});

describe('a network definition', () => {
  const registrationOf = (keys, chainId = 424242) =>
    formatRegistration(createRegistration(keys, { chainId, owner: FIRST }));
  const text = edited(shipped('template.json'), (file) => {
    file.validators = validators.map((keys) => ({
      registration: registrationOf(keys),
      stake: '150000 DXN',
    }));
    file.accounts[FIRST] = { balance: '5 DXN' };
  });

  it('makes one genesis, whoever runs it', async () => {
    const definition = parseDefinition(text, 'net.json');
    const epoch = runCeremony(planOf(definition), validators);
    const file = formatGenesis(await createGenesis(definition, epoch));
    assert.equal(formatGenesis(await createGenesis(definition, epoch)), file);

    const { development, accounts } = parseGenesis(file, 'genesis.json');
    assert.equal(development, false);
    assert.equal(accounts.get(FIRST).balance, 5n * DXN);
    assert.equal(accounts.get(addresses.STAKING_ADDRESS).balance, 600_000n * DXN);
  });

  const OTHER = `0x${'0c'.repeat(20)}`;
  const withAlloc = (alloc) => (definition, name) =>
    parseDefinition(
      edited(definition, (file) => (file.alloc = 'a.json')),
      name,
      () => ({
        fileName: name,
        text: JSON.stringify(alloc),
      }),
    );

  it('takes go-ethereum’s alloc, alone or in its genesis, with the storage of Randomness', async () => {
    const alloc = {
      [OTHER.slice(2)]: {
        balance: '0x10',
        nonce: '0x2',
        code: '0x60',
        storage: { '0x01': '0x2a' },
      },
      [addresses.RANDOMNESS_ADDRESS]: { balance: '0x0', storage: { '0x00': '0x07' } },
    };
    const definition = withAlloc(alloc)(text, 'net.json');
    assert.deepEqual(withAlloc({ config: {}, alloc })(text, 'net.json'), definition);
    const epoch = runCeremony(planOf(definition), validators);
    const { accounts } = await createGenesis(definition, epoch);
    const storage = new Map([[1n, 42n]]);
    assert.deepEqual(accounts.get(OTHER), {
      balance: 16n,
      nonce: 2n,
      code: Uint8Array.of(0x60),
      storage,
    });
    assert.equal(accounts.get(FIRST).balance, 5n * DXN);
    const randomness = accounts.get(addresses.RANDOMNESS_ADDRESS);
    assert.deepEqual([randomness.storage.get(0n), randomness.code.length > 0], [7n, true]);
  });

  it('refuses an alloc that would lose coins or replace the protocol’s accounts', () => {
    const { RANDOMNESS_ADDRESS, STAKING_SYSTEM_ADDRESS } = addresses;
    const cases = [
      [{ [FIRST]: {} }, `accounts.${FIRST} is in the alloc too`],
      [{ [MISTYPED]: {} }, `${MISTYPED} has a bad checksum`],
      [{ [STAKING_SYSTEM_ADDRESS]: {} }, `${STAKING_SYSTEM_ADDRESS} is reserved`],
      [{ [RANDOMNESS_ADDRESS]: { balance: '1' } }, `${RANDOMNESS_ADDRESS} is reserved`],
      [
        { [OTHER]: { storage: { '0x1': '0x1', '0x01': '0x2' } } },
        `${OTHER}.storage gives a slot twice`,
      ],
    ];
    for (const [alloc, start] of cases) assertRefused(withAlloc(alloc), text, `: ${start}`);
  });

  it('is shown in DXN, with a warning for wei meant as DXN and for an owner with no fee', () => {
    const report = (balance) => {
      const changed = edited(text, (file) => (file.accounts = { [CHECKSUMMED]: { balance } }));
      return balanceReport(withAlloc({ [OTHER]: { balance: '2 DXN' } })(changed, 'net.json')).join(
        '\n',
      );
    };
    assert.match(
      report('5 DXN'),
      new RegExp(`^Balances:\n  ${CHECKSUMMED}  5 DXN\n  0x\\w+  2 DXN\n`),
    );
    assert.match(report('5 DXN'), /^Supply: 600007 DXN, of which 600000 DXN is staked\.$(?![^])/m);
    assert.match(report('1000000'), / {2}0\.000000000001 DXN\n[^]*gets 1000000 wei, less than/);
    assert.match(report('1000000'), new RegExp(`the owner ${CHECKSUMMED} cannot pay the fee`));
  });

  it('names the validator or account that is wrong', () => {
    const second = (fields) => (file) => Object.assign(file.validators[1], fields);
    const edits = {
      'validators must list 4 to 100 ': (file) => file.validators.pop(),
      'validators must all fit on a committee of 4': (file) => {
        file.config.crsSetSize = 4;
        file.validators.push(file.validators[0]);
      },
      'validators[1].stake is 0.00000000000015 DXN, under': second({ stake: 150000 }),
      'validators[1].registration must be the whole': second({ registration: 'dexon-node-1:f9' }),
      'validators[1].registration was made for chain 1,': second({
        registration: registrationOf(validators[1], 1),
      }),
      'validators[1].registration repeats': second({ registration: registrationOf(validators[0]) }),
      'config.crsSetSize must be a whole number from 4': (file) => (file.config.crsSetSize = 3),
      [`accounts.${addresses.STAKING_ADDRESS} is reserved`]: (file) =>
        (file.accounts[addresses.STAKING_ADDRESS] = {}),
      [`accounts.${MISTYPED} has a bad checksum`]: (file) => (file.accounts[MISTYPED] = {}),
    };
    for (const [start, edit] of Object.entries(edits)) {
      assertRefused(parseDefinition, edited(text, edit), `: ${start}`);
    }
  });
});
