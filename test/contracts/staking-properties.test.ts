/**
 * Random calls by owners, delegators and a contract that re-enters, starting on version 1. The test
 * keeps its own account of each holder, and checks the contract against it after every step.
 */
import assert from 'node:assert/strict';
import { ZeroAddress } from 'ethers';
import fc from 'fast-check';
import {
  artifactOf,
  ContractChain,
  DXN,
  KEYS,
  NODES,
  OWNERS,
  Revert,
  STAKING,
} from '../support/contract-chain.js';
import {
  ACTIVE,
  activeNodesOf,
  doubleVote,
  MIN_STAKE,
  nodeSetOf,
  proofOf,
  SLASHED,
} from './staking-support.js';

const RUNS = Number(process.env.STAKING_RUNS ?? 12);
const SEED = Number(process.env.STAKING_SEED ?? 3);
const LOCKUP = { epochs: 2, seconds: 120 };
/** Five founders, and a sixth node whose owner re-enters whenever it is paid. It delegates too. */
const COUNT = 6;
const REENTRANT = 5;
/** The nodes that get delegations. */
const POPULAR = [0, REENTRANT];

const index = fc.oneof(fc.nat(COUNT - 1), fc.constantFrom(...POPULAR));
const subset = fc.subarray([...Array(COUNT).keys()]);
const amount = fc.constantFrom(1n, 333n * DXN + 7n, MIN_STAKE);
const asDelegator = { index: fc.constantFrom(...POPULAR), by: fc.nat(1) };
const stepOf = (name, weight, fields = {}) => ({
  weight,
  arbitrary: fc.record({ name: fc.constant(name), index, ...fields }),
});
const step = fc.oneof(
  stepOf('stake', 3, { amount }),
  stepOf('unstake', 4, { amount }),
  stepOf('withdraw', 5),
  stepOf('claim', 1),
  stepOf('unjail', 1),
  stepOf('setCommission', 1, { amount: fc.constantFrom(0n, 3333n, 10_000n) }),
  stepOf('describe', 1),
  stepOf('announce', 1),
  stepOf('delegate', 5, { ...asDelegator, amount }),
  stepOf('undelegate', 5, { ...asDelegator, amount }),
  stepOf('withdrawDelegation', 6, asDelegator),
  stepOf('claimDelegation', 1, asDelegator),
  stepOf('slash', 2, { age: fc.nat(3) }),
  stepOf('tip', 1, { amount }),
  stepOf('reenter', 2, {
    inner: fc.constantFrom('withdraw', 'claim', 'withdrawDelegation', 'claimDelegation'),
  }),
  stepOf('epoch', 14, {
    onDuty: subset,
    absent: subset,
    points: fc.nat(1000),
    seconds: fc.constantFrom(20, 60, 500),
  }),
);

const sum = (values) => values.reduce((total, value) => total + value, 0n);
const heldBy = ({ stake, unstaked, rewards }) => stake + unstaked + rewards;
const principalOf = ({ stake, unstaked }) => stake + unstaked;

describe('Staking, under any sequence of calls', () => {
  let chain, reentrant, owners, delegators;
  const seen = { withdrawals: 0, delegatorWithdrawals: 0, delegatorRewards: 0, slashes: 0 };

  const encode = (name, ...inputs) => STAKING.abi.encodeFunctionData(name, inputs);
  const forward = (data, value) =>
    chain.send(OWNERS[9], reentrant, 'forward', [STAKING.address, data], { value });

  before(async () => {
    chain = await ContractChain.start(COUNT - 1, { version: 1 });
    reentrant = await chain.deploy(artifactOf('test/Probes', 'ReentrantOwner'));
    owners = OWNERS.slice(0, COUNT).with(REENTRANT, reentrant.address);
    delegators = [OWNERS[10], reentrant.address];
    await forward(encode('register', proofOf(KEYS[REENTRANT], reentrant.address)), MIN_STAKE);
  });

  /** Users may be refused. The system never is: its revert is no `Revert`, and fails the test. */
  async function perform(action, past) {
    const { name, index, by, amount } = action;
    const node = NODES[index];
    if (name === 'tip') return chain.system.credit(STAKING.address, amount);
    if (name === 'epoch') return openEpoch(action, past);
    if (name === 'slash') {
      const epoch = Math.max(0, chain.epoch - action.age);
      return chain.registry.slash(doubleVote(KEYS[index], { epoch }));
    }
    if (name === 'reenter') {
      return chain.send(OWNERS[9], reentrant, 'behave', [encode(action.inner, node), false]);
    }
    const isPayment = name === 'stake' || name === 'delegate';
    const rest =
      name === 'describe' ? ['a', 'b'] : amount === undefined || isPayment ? [] : [amount];
    const [sender, value] = [
      by === undefined ? owners[index] : delegators[by],
      isPayment ? amount : 0n,
    ];
    const call =
      sender === reentrant.address
        ? forward(encode(name, node, ...rest), value)
        : chain.send(sender, STAKING, name, [node, ...rest], { value });
    return call.catch((error) => {
      assert(error instanceof Revert && error.message !== 'Panic', error);
      return 'refused';
    });
  }

  /** As in the ledger, a committee is elected from the last snapshot, or else it carries on. */
  async function openEpoch({ onDuty, absent, points, seconds, version }, past) {
    const participation = owners.map((_, i) => {
      const present = !absent.includes(i);
      return { node: NODES[i], present, points: present ? points * (i + 1) : 0 };
    });
    const elected = onDuty.map((i) => NODES[i]).filter((node) => past.electable.includes(node));
    const members = elected.length > 0 ? elected : past.committee;
    const { nodes } = await chain.openEpoch({ onDuty: members, participation, seconds, version });
    past.endedAt[chain.epoch - 1] = chain.timeSeconds;
    for (const node of members) {
      if (!past.electable.includes(node)) past.carriedOn.push({ node, epoch: chain.epoch });
    }
    past.electable = nodes.map(({ address }) => address);
    past.committee = members;
  }

  /** One entry for each owner of a node, and one for each possible delegation. */
  async function readBooks() {
    const books = [];
    for (const [index, holder] of owners.entries()) {
      books.push({
        index,
        holder,
        ...(await chain.read(STAKING, 'getNode', NODES[index])).toObject(),
      });
    }
    for (const index of POPULAR) {
      for (const holder of delegators) {
        const [stake, unstaked, rewards] =
          chain.version === 1
            ? [0n, 0n, 0n]
            : (await chain.send(holder, STAKING, 'delegationOf', [NODES[index], holder])).outputs;
        books.push({ index, holder, stake, unstaked, rewards });
      }
    }
    const wallets = new Map();
    for (const { holder } of books) wallets.set(holder, await chain.balanceOf(holder));
    const [balance, burned] = [
      await chain.balanceOf(STAKING.address),
      await chain.balanceOf(ZeroAddress),
    ];
    return { books, wallets, balance, burned, owed: await chain.read(STAKING, 'owed') };
  }

  async function checkWhole({ books, balance, owed }) {
    assert(
      sum(books.map(heldBy)) <= owed && owed <= balance,
      'the balance covers all that is owed',
    );
    if (chain.version === 1) return;
    const listed = NODES.filter((_, i) => i < COUNT && books[i].status === ACTIVE);
    assert.deepEqual((await nodeSetOf(chain)).toSorted(), listed.toSorted());
    assert((await activeNodesOf(chain)).every((node) => listed.includes(node)));
    assert(books.every(({ status, stake }) => status !== ACTIVE || stake >= MIN_STAKE));
  }

  /** Whether evidence from this epoch still counts. The clock is kept from version 2 on. */
  function isLiable(epoch, past) {
    if (chain.epoch <= epoch + LOCKUP.epochs) return true;
    const byClock = past.endedAt[chain.epoch - 1] < past.endedAt[epoch] + LOCKUP.seconds;
    return byClock && epoch >= past.upgradeEpoch;
  }

  /** What leaves the books reaches its holder, and no more. Others pay in for the contract. */
  function checkCall({ name, index, by, amount }, before, after) {
    for (const [holder, wallet] of before.wallets) {
      const total = ({ books }) => sum(books.filter((each) => each.holder === holder).map(heldBy));
      const sender = by === undefined ? owners[index] : delegators[by];
      const isFunded =
        holder === reentrant.address && sender === holder && /^(stake|delegate)$/.test(name);
      const gain = total(after) + after.wallets.get(holder) - total(before) - wallet;
      assert.equal(gain, isFunded ? amount : 0n);
    }
  }

  function checkExits(before, after, past) {
    for (const [i, was] of before.books.entries()) {
      const [now, node] = [after.books[i], NODES[was.index]];
      if (now.stake < was.stake) {
        const backsNext = chain.version > 1 && past.electable.includes(node);
        past.backed[i] = chain.epoch + Number(backsNext);
      }
      if (principalOf(now) >= principalOf(was)) continue;
      assert(!isLiable(past.backed[i], past), 'coins left early');
      // Of a slashed delegation, what was free comes out before the rest.
      if (now.unstaked === 0n && was.index in past.slashedIn && past.wasStruck[i]) {
        assert(!isLiable(past.slashedIn[was.index], past), 'slashed coins left early');
      }
      seen[i < COUNT ? 'withdrawals' : 'delegatorWithdrawals']++;
    }
  }

  /** Everyone who backs the node, or could not yet have withdrawn, loses 5% or all. Nobody gains. */
  function checkSlash({ index }, before, after, past) {
    const isFirst = before.books[index].status !== SLASHED && after.books[index].status === SLASHED;
    for (const [i, was] of before.books.entries()) {
      const lost = heldBy(was) - heldBy(after.books[i]);
      const isBystander = was.index !== index && before.books[was.index].status !== SLASHED;
      assert(isBystander ? lost === 0n : lost >= 0n);
      if (!isFirst || was.index !== index) continue;
      const exposed = was.stake + (isLiable(past.backed[i], past) ? was.unstaked : 0n);
      assert(lost * 20n >= exposed, 'somebody escaped');
      past.wasStruck[i] = exposed > 0n;
    }
    if (!isFirst || chain.version === 1) return;
    past.slashedIn[index] = chain.epoch;
    seen.slashes++;
  }

  /** An opening moves no principal, and pays no delegation that came during the epoch. */
  function checkOpening(before, after, past) {
    const paid = after.owed - before.owed;
    for (const [i, was] of before.books.entries()) {
      const now = after.books[i];
      assert.deepEqual([now.stake, now.unstaked], [was.stake, was.unstaked]);
      const gain = now.rewards - was.rewards;
      const earning = past.earning[i] < was.stake ? past.earning[i] : was.stake;
      assert(gain >= 0n && gain <= paid && (i < COUNT || earning > 0n || gain === 0n));
      if (i >= COUNT && gain > 0n) seen.delegatorRewards++;
      past.earning[i] = was.stake;
      const carried = past.carriedOn.some(
        ({ node, epoch }) => node === NODES[was.index] && epoch === chain.epoch,
      );
      // Coins that were leaving during the node's last election back the committee that carries on.
      if (carried && chain.version > 1 && past.backed[i] >= chain.epoch - 1)
        past.backed[i] = chain.epoch;
    }
  }

  it('covers what it owes, and lets nothing leave early, twice, or unslashed', async () => {
    const steps = (minLength, maxLength) => fc.array(step, { minLength, maxLength });
    const upgrade = { name: 'epoch', onDuty: [], absent: [], points: 1, seconds: 60, version: 2 };
    const property = fc.asyncProperty(steps(5, 12), steps(40, 50), (early, late) =>
      chain.sandbox(async () => {
        const past = {
          ...{ electable: NODES.slice(0, 5), committee: [], carriedOn: [], endedAt: [] },
          ...{ backed: [], earning: [], slashedIn: {}, wasStruck: [], upgradeEpoch: Infinity },
        };
        let before = await readBooks();
        past.backed = before.books.map(() => -Infinity);
        past.earning = before.books.map(() => 0n);
        for (const action of [...early, upgrade, ...late]) {
          if (action === upgrade) past.upgradeEpoch = chain.epoch;
          if ((await perform(action, past)) === 'refused') continue;
          const after = await readBooks();
          if (action.name === 'epoch') checkOpening(before, after, past);
          else if (action.name === 'slash') checkSlash(action, before, after, past);
          else {
            checkCall(action, before, after);
            checkExits(before, after, past);
          }
          await checkWhole(after);
          before = after;
        }
      }),
    );
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
    assert(Object.values(seen).every(Boolean), `too tame a sample: ${JSON.stringify(seen)}`);
  }).timeout(RUNS * 20_000);
});
