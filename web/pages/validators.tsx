import type { VNode } from 'preact';
import { costOfAThird } from '../../src/system/staking-figures.js';
import { useAtHead } from '../chain/head.js';
import { readStakingTerms, type StakingTerms } from '../chain/staking-terms.js';
import { readAllValidators, type Validator } from '../chain/validators.js';
import { Card, PageTitle, Stat } from '../components/layout.js';
import { Loaded } from '../components/states.js';
import { ValidatorTable } from '../components/validator-table.js';
import { duration, dxn, grouped, plural } from '../lib/format.js';

export function ValidatorsPage(): VNode {
  const loading = useAtHead((head) =>
    Promise.all([readAllValidators(head), readStakingTerms(head)]),
  );
  const register = (
    <a class="button primary" href="/register">
      Register a node
    </a>
  );
  return (
    <>
      <PageTitle title="Validators" aside={register}>
        Each epoch elects its committees from the active nodes, all with the same chance.
      </PageTitle>
      <Loaded from={loading}>
        {([validators, terms]) => (
          <>
            <Figures validators={validators} terms={terms} />
            <Card title="Nodes">
              <ValidatorTable rows={validators} />
            </Card>
          </>
        )}
      </Loaded>
    </>
  );
}

function Figures({ validators, terms }: { validators: Validator[]; terms: StakingTerms }): VNode {
  const having = (wanted: Validator['status']): Validator[] =>
    validators.filter(({ status }) => status === wanted);
  const backings = having('active').map(({ backing }) => backing);
  const third = costOfAThird(backings, terms.seatPrice, terms.maxNodes);
  const staked = validators.reduce((sum, { backing }) => sum + backing, 0n);
  return (
    <div class="stats">
      <Stat name="Active" value={grouped(backings.length)}>
        <p>
          {grouped(having('waiting').length)} waiting, {grouped(having('jailed').length)} jailed
        </p>
      </Stat>
      <Stat name="Staked" value={dxn(staked, 2)}>
        <p>unbonds in {duration(terms.unbondingMs)} after its last duty</p>
      </Stat>
      <Stat name="Seat price" value={dxn(terms.seatPrice, 2)}>
        <p>
          Minimum stake {dxn(terms.minStake, 2)}
          {terms.backingToJoin > terms.seatPrice &&
            `; the set is full, so outbid with ${dxn(terms.backingToJoin, 2)}`}
        </p>
      </Stat>
      <Stat name="A third of the seats" value={dxn(third.cost, 2)}>
        <p>{plural(third.seats, 'new seat')} at today's price could halt the chain</p>
      </Stat>
    </div>
  );
}
