import type { VNode } from 'preact';
import { rollCallsOf, type ValidatorView } from '../../src/system/staking-figures.js';
import { grouped, plural } from '../lib/format.js';

/** A mark for each roll call. `lastEpoch` is that of the latest, if it is known. */
export function Uptime(props: { view: ValidatorView; lastEpoch: number | undefined }): VNode {
  const { view, lastEpoch } = props;
  const answers = rollCallsOf(view);
  if (answers.length === 0) return <span class="muted">no roll call as an active node yet</span>;
  const titleOf = (answered: boolean, index: number): string => {
    const epoch =
      lastEpoch === undefined ? '' : `Epoch ${grouped(lastEpoch - answers.length + 1 + index)}: `;
    return `${epoch}${answered ? 'answered' : 'missed'}`;
  };
  return (
    <div class="uptime">
      answered {answers.filter(Boolean).length} of its last {plural(answers.length, 'roll call')}
      <span aria-hidden="true">
        {answers.map((answered, index) => (
          <i class={answered ? 'good' : 'bad'} title={titleOf(answered, index)} />
        ))}
      </span>
    </div>
  );
}
