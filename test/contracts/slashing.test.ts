import assert from 'node:assert/strict';
import { id, ZeroAddress } from 'ethers';
import fc from 'fast-check';
import { provenFault } from '../../src/consensus/epoch/evidence.js';
import { KIND } from '../../src/consensus/model/statement.js';
import { SECP256K1_ORDER } from '../../src/crypto/ecdsa.js';
import { fromHex, toHex } from '../../src/encoding/hex.js';
import {
  ContractChain,
  DXN,
  GENESIS_HASH,
  KEYS,
  NODES,
  OWNERS,
  reverts,
  STAKING,
} from '../support/contract-chain.js';
import {
  activeNodesOf,
  doubleVote,
  MIN_STAKE,
  nodeSetOf,
  passEpochs,
  register,
  rollCall,
  signed,
  SLASHED,
} from './staking-support.js';

describe('slashing', () => {
  let chain;
  before(async () => (chain = await ContractChain.start(5)));
  const test = (title, body) => it(title, () => chain.sandbox(body));

  const slash = ({ first, second }) => chain.send(OWNERS[9], STAKING, 'slash', [first, second]);
  const act = (name, ...inputs) => chain.send(OWNERS[0], STAKING, name, [NODES[0], ...inputs]);

  test('burns 5% of the deposit of a double signer, once, and bars it for good', async () => {
    await chain.send(OWNERS[0], STAKING, 'stake', [NODES[0]], { value: 7n * DXN });
    await act('unstake', 7n * DXN);
    const { events } = await slash(doubleVote(KEYS[0]));
    assert.deepEqual(events, [['Slashed', NODES[0], (1007n * DXN) / 20n]]);
    assert.equal(await chain.balanceOf(ZeroAddress), (1007n * DXN) / 20n);
    assert(!(await nodeSetOf(chain)).includes(NODES[0]));

    await reverts(slash(doubleVote(KEYS[0], { height: 8 })), 'InvalidEvidence');
    await chain.openEpoch({ participation: [{ node: NODES[0], present: true, points: 9 }] });
    await reverts(act('claim'), 'NothingToClaim');
    await reverts(act('stake'), 'NodeSlashed');
    await reverts(act('unstake', 1n), 'NodeSlashed');
    await reverts(act('unjail'), 'NotJailed');
  });

  test("takes a node's word for it, and ignores what proves nothing", async () => {
    await chain.registry.slash(doubleVote(KEYS[11]));
    const { first } = doubleVote(KEYS[1]);
    await chain.registry.slash({ first, second: { ...first, statement: new Uint8Array(3) } });
    for (let i = 0; i < 2; i++) await chain.registry.slash(doubleVote(KEYS[0]));
    assert.equal((await nodeSetOf(chain)).length, 4);
    const { events } = await chain.send(OWNERS[9], STAKING, 'announce', [NODES[0]]);
    assert.deepEqual(events, [['Slashed', NODES[0], MIN_STAKE / 20n]]);
  });

  test('takes evidence for exactly as long as the deposit is locked', async () => {
    await act('unstake', MIN_STAKE);
    await chain.openEpoch({ onDuty: [NODES[0]] });
    const evidence = doubleVote(KEYS[0], { epoch: 1 });
    for (let i = 0; i < 2; i++) await chain.openEpoch();
    await reverts(act('withdraw'), 'StillLocked');
    await chain.sandbox(() => slash(evidence));
    await chain.openEpoch();
    await reverts(slash(evidence), 'InvalidEvidence');
    await act('withdraw');
  });

  test('does not count one vote twice, whichever of its two signatures it has', async () => {
    const { first } = doubleVote(KEYS[0]);
    const s = SECP256K1_ORDER - BigInt(toHex(first.signature.subarray(32, 64)));
    const signature = first.signature.slice();
    signature.set(fromHex(`0x${s.toString(16).padStart(64, '0')}`), 32);
    signature[64] ^= 1;
    await reverts(slash({ first, second: { ...first, signature } }), 'InvalidEvidence');
  });

  test("slashes for two values in one place and for nothing else, as the node's own check does", async () => {
    const kinds = Object.keys(KIND);
    const differences = [
      ...['epoch', 'chain', 'height', 'round'].map((name) => ({ fields: { [name]: 2 } })),
      ...kinds.map((kind) => ({ fields: { kind } })),
      { fields: { value: id('one block') } },
      { signer: KEYS[1] },
      { network: id('another network') },
    ];
    const check = async (evidence, guilty) => {
      const { outputs } = await chain.sandbox(() =>
        chain.send(OWNERS[9], STAKING, 'trySlash', [evidence.first, evidence.second]),
      );
      assert.equal(outputs[0].toLowerCase(), guilty ? NODES[0] : ZeroAddress);
      assert.equal(provenFault(GENESIS_HASH, evidence)?.node, guilty ? NODES[0] : undefined);
    };
    for (const kind of kinds) {
      await check(
        doubleVote(KEYS[0], { kind }),
        ['proposal', 'precommit', 'commit'].includes(kind),
      );
    }
    await check(doubleVote(KEYS[0], {}, id('another network')), false);
    for (const { fields, signer = KEYS[0], network } of differences) {
      const second = signed(signer, { value: id('another'), ...fields }, network);
      await check({ first: doubleVote(KEYS[0]).first, second }, fields?.kind === 'commit');
    }

    const { first } = doubleVote(KEYS[0]);
    const forgeries = fc.asyncProperty(fc.nat(88), fc.integer({ min: 1, max: 255 }), (i, bits) => {
      const statement = first.statement.with(i, first.statement[i] ^ bits);
      return check({ first, second: { statement, signature: first.signature } }, false);
    });
    await fc.assert(forgeries, { seed: 1, numRuns: 30 });
  });

  it('can leave no active node, and then lets another join', async () => {
    const solo = await ContractChain.start(1);
    await solo.registry.slash(doubleVote(KEYS[0]));
    assert.equal((await solo.read(STAKING, 'getNode', NODES[0])).status, SLASHED);
    assert.deepEqual((await solo.openEpoch()).nodes, []);
    await register(solo, OWNERS[1], KEYS[1]);
    await passEpochs(solo, 2, rollCall(2));
    assert.deepEqual(await activeNodesOf(solo), [NODES[1]]);
  });
});
