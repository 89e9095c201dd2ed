import type { VNode } from 'preact';
import { useAtHead } from '../chain/head.js';
import { readAllValidators, readMinStake } from '../chain/validators.js';
import { Card, PageTitle, Stat } from '../components/layout.js';
import { Loaded } from '../components/states.js';
import { ValidatorTable } from '../components/validator-table.js';
import { dxn, grouped } from '../lib/format.js';

export function ValidatorsPage(): VNode {
  const loading = useAtHead((head) => Promise.all([readAllValidators(head), readMinStake(head)]));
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
        {([validators, minStake]) => {
          const count = (wanted: string): string =>
            grouped(validators.filter(({ status }) => status === wanted).length);
          const staked = validators.reduce((sum, { stake }) => sum + stake, 0n);
          return (
            <>
              <div class="stats">
                <Stat name="Active" value={count('active')} />
                <Stat name="In jail" value={count('jailed')} />
                <Stat name="Staked" value={dxn(staked, 2)} />
                <Stat name="Minimum stake" value={dxn(minStake)} />
              </div>
              <Card title="Nodes">
                <ValidatorTable rows={validators} />
              </Card>
            </>
          );
        }}
      </Loaded>
    </>
  );
}
