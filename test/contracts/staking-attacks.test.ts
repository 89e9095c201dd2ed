/** Each attack succeeds on version 1's contracts, which shows that it is one, and not on version 2's. */
import assert from 'node:assert/strict';
import { ContractChain, DXN, GOVERNANCE, NODES, Revert } from '../support/contract-chain.js';
import { actorsOn, MIN_STAKE, passEpochs, rollCall } from './staking-support.js';

const refused = (error) => assert(error instanceof Revert, error);

/** Each gives whether it succeeded. There are four founders, and nodes 4 to 12 have just registered. */
const ATTACKS = {
  async 'nine keys that never ran a node outvote the validators'(chain, { propose, vote }) {
    await passEpochs(chain, 2, rollCall(13, 4, 5, 6, 7, 8, 9, 10, 11, 12));
    await propose(4, { minStake: DXN }).catch(refused);
    for (let by = 5; by < 13; by++) await vote(by, 1).catch(refused);
    return (await chain.read(GOVERNANCE, 'config')).at(-1) === DXN;
  },

  async 'the minimum stake takes a seat beside founders with a hundred times more'(chain, { act }) {
    for (let i = 0; i < 4; i++) await act(i, 'stake', [], 99n * MIN_STAKE);
    const { nodes } = await passEpochs(chain, 2, rollCall(13));
    return nodes.some(({ address }) => address === NODES[4]);
  },

  async 'two minimum stakes veto four such founders'(chain, { act, propose, vote }) {
    for (let i = 0; i < 4; i++) await act(i, 'stake', [], 99n * MIN_STAKE);
    for (let i = 6; i < 13; i++) await act(i, 'unstake', [MIN_STAKE]);
    await passEpochs(chain, 2, rollCall(6));
    const id = await propose(0, { chains: 6 });
    for (const by of [1, 2, 3]) await vote(by, id).catch(refused);
    return !(await chain.read(GOVERNANCE, 'getProposal', id)).approved;
  },

  async 'keys that never ran fill the set, and shut out a better backed node'(chain, { join }) {
    await join(13, 2n * MIN_STAKE).catch(refused);
    const { nodes } = await chain.openEpoch(rollCall(4));
    return !nodes.some(({ address }) => address === NODES[13]);
  },

  async 'starting one key twice costs the whole deposit'(chain, { act, gainOf, slash }) {
    await chain.openEpoch({ onDuty: NODES.slice(0, 4) });
    await slash(0);
    await passEpochs(chain, 4);
    return (await gainOf(0, () => act(0, 'withdraw').catch(refused))) === 0n;
  },

  async 'a vote for short epochs cuts the lock-up to seconds'(chain, { act, gainOf, pass }) {
    await pass({ epochMs: 5000 });
    await passEpochs(chain, 2);
    await act(4, 'unstake', [MIN_STAKE]);
    await passEpochs(chain, 4, { seconds: 5 });
    return (await gainOf(4, () => act(4, 'withdraw').catch(refused))) > 0n;
  },

  async 'the date of a withdrawal moves later'(chain, { act, read }) {
    await passEpochs(chain, 2, rollCall(13));
    await act(0, 'unstake', [MIN_STAKE]);
    const promised = await read('unlockEpoch', NODES[0]);
    await chain.openEpoch({ onDuty: [NODES[0]] });
    return (await read('unlockEpoch', NODES[0])) > promised;
  },

  async 'voters that left make the deciding vote more expensive'(chain, { act, propose, vote }) {
    await passEpochs(chain, 2, rollCall(13));
    const gasToPass = (leavers) =>
      chain.sandbox(async () => {
        const id = await propose(0, { chains: 6 });
        for (let by = 4; by < 4 + leavers; by++) await vote(by, id);
        for (let by = 4; by < 13; by++) await act(by, 'unstake', [MIN_STAKE]);
        await chain.openEpoch();
        await vote(1, id);
        return (await vote(2, id)).gasUsed;
      });
    return (await gasToPass(7)) > (await gasToPass(2));
  },
};

for (const version of [1, 2]) {
  describe(`on the contracts of version ${version}, it is ${version === 1} that`, () => {
    let chain;
    const actors = actorsOn(() => chain);
    before(async function () {
      this.timeout(60_000);
      chain = await ContractChain.start(4, { version, terms: { maxNodes: 13 } });
      for (let i = 4; i < 13; i++) await actors.join(i);
    });
    for (const [title, attack] of Object.entries(ATTACKS)) {
      it(title, async () => {
        assert.equal(await chain.sandbox(() => attack(chain, actors)), version === 1);
      });
    }
  });
}
