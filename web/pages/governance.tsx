import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { encodeFunctionData } from 'viem';
import { committeeRisk } from '../../src/consensus/epoch/committee-risk.js';
import type { Config } from '../../src/consensus/model/epoch.js';
import { PROTOCOL_VERSION } from '../../src/consensus/model/rules.js';
import type { Address, Hash } from '../../src/encoding/hex.js';
import { describeReadiness } from '../../src/node/monitoring/readiness.js';
import type { ProtocolStatus } from '../../src/node/monitoring/status.js';
import { PARAMETERS } from '../../src/system/parameters.js';
import { UserError } from '../../src/util/user-error.js';
import { useAtHead } from '../chain/head.js';
import { useLive } from '../chain/live.js';
import { formatParameter, PARAMETER_LABELS } from '../chain/parameters.js';
import { GOVERNANCE, readGovernance, type Proposal } from '../chain/proposals.js';
import { Outcome, WithAccount } from '../components/forms.js';
import { Badge, Card, Fact, PageTitle } from '../components/layout.js';
import { Empty, Loaded } from '../components/states.js';
import { NodeLink } from '../components/values.js';
import { duration, grouped, plural, shortened } from '../lib/format.js';
import { useStore } from '../lib/store.js';
import { send } from '../wallet/send.js';
import { useAction } from '../wallet/use-action.js';
import { connection } from '../wallet/wallets.js';

const VOTERS_AT_FIRST = 12;

export function GovernancePage(): VNode {
  const account = useStore(connection)?.account;
  const loading = useAtHead((head) => readGovernance(account, head), [account]);
  return (
    <>
      <PageTitle title="Governance">
        Each active node has one vote. A change that over two thirds approve holds two epochs later.
      </PageTitle>
      <Loaded from={loading}>
        {({ config, count, protocol, proposals }) => (
          <div class="pair">
            <div class="stack">
              {proposals.map((proposal) => (
                <ProposalCard key={String(proposal.id)} {...{ proposal, config, protocol }} />
              ))}
              {count > proposals.length && <Empty>Older proposals are not shown.</Empty>}
              {count === 0 && (
                <Card title="Proposals">
                  <Empty>
                    None yet. A node's owner opens one with <code>dexon propose</code>.
                  </Empty>
                </Card>
              )}
            </div>
            <Card title="Approved configuration">
              <dl class="facts">
                {PARAMETERS.map((name) => (
                  <Fact name={PARAMETER_LABELS[name]}>{formatParameter(name, config[name])}</Fact>
                ))}
              </dl>
              {protocol.coming && (
                <p class="notice plain">
                  Version {protocol.coming.version} has not started yet.{' '}
                  {describeReadiness(protocol, protocol.coming.version)}
                </p>
              )}
            </Card>
          </div>
        )}
      </Loaded>
    </>
  );
}

/** As in the CLI, so that a version passes only once the owners have a release that runs it. */
function vote({ id, outcome }: Proposal, node: Address): Promise<Hash> {
  if (outcome.protocolVersion > PROTOCOL_VERSION) {
    throw new UserError(
      `This release runs protocol version ${PROTOCOL_VERSION}. Upgrade your nodes, and vote on the page that they serve.`,
    );
  }
  const data = encodeFunctionData({ ...GOVERNANCE, functionName: 'vote', args: [node, id] });
  return send({ to: GOVERNANCE.address, data });
}

function ProposalCard(props: {
  proposal: Proposal;
  config: Config;
  protocol: ProtocolStatus;
}): VNode {
  const { proposal, config, protocol } = props;
  const { id, approved, votes, votesNeeded, deadlineMs, changes, voters } = proposal;
  const action = useAction();
  const leftMs = deadlineMs - useLive().head.timestampMs;
  const isOpen = !approved && leftMs >= 0;
  const closed = approved ? <Badge tone="good">Passed</Badge> : <Badge tone="plain">Expired</Badge>;
  return (
    <Card
      title={`Proposal ${String(id)}`}
      aside={isOpen ? <Badge tone="warn">Open for {duration(leftMs)}</Badge> : closed}
    >
      <dl class="facts">
        {changes.map(({ name, value }) => (
          <Fact name={PARAMETER_LABELS[name]}>
            {isOpen && <span class="muted">{formatParameter(name, config[name])} →&nbsp;</span>}
            <b>{formatParameter(name, value)}</b>
          </Fact>
        ))}
        {isOpen && (
          <Fact name="Votes">
            {votes} of {plural(votesNeeded, 'vote')} needed
            <progress aria-label="Votes" max={votesNeeded} value={votes} />
          </Fact>
        )}
        <Fact name="Voted for by">
          <Voters nodes={proposal.votedBy} />
        </Fact>
      </dl>
      {isOpen && proposal.outcome.protocolVersion > config.protocolVersion && (
        <p class="notice plain">{describeReadiness(protocol, proposal.outcome.protocolVersion)}</p>
      )}
      {isOpen && <Risk config={proposal.outcome} />}
      {isOpen && (
        <WithAccount purpose="vote">
          {() => (
            <div class="buttons">
              {voters.length === 0 && <p class="muted">You own no node that has a vote on this.</p>}
              {voters.map(({ node, hasVoted }) => (
                <button
                  class="primary"
                  disabled={hasVoted && votes < votesNeeded}
                  onClick={() => void action.run('Voted.', () => vote(proposal, node))}
                >
                  {hasVoted && votes < votesNeeded ? 'Voted' : 'Vote'} as {shortened(node)}
                </button>
              ))}
            </div>
          )}
        </WithAccount>
      )}
      <Outcome of={action} />
    </Card>
  );
}

function Voters({ nodes }: { nodes: readonly Address[] }): VNode {
  const [shown, setShown] = useState(VOTERS_AT_FIRST);
  return (
    <span class="tags">
      {nodes.slice(0, shown).map((address) => (
        <NodeLink address={address} />
      ))}
      {nodes.length > shown && (
        <button onClick={() => setShown(Infinity)}>
          Show {grouped(nodes.length - shown)} more
        </button>
      )}
    </span>
  );
}

function Risk({ config }: { config: Config }): VNode {
  const { nodes } = useLive().epoch;
  const { text, poor } = useMemo(() => committeeRisk(nodes, config), [nodes, config]);
  return <p class={poor ? 'notice warn' : 'muted'}>If it passes: {text}.</p>;
}
