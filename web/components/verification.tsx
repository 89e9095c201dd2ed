import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Hash } from '../../src/encoding/hex.js';
import { InvalidProofError, UnavailableError } from '../../src/light/errors.js';
import { describeError } from '../lib/describe-error.js';
import { useLoad } from '../lib/use-load.js';
import { Icon } from './icon.js';
import { Code } from './values.js';

const RETRY_MS = 1000;

/** What the page shows of the block. The light client asks for itself, so the two must agree. */
export interface Shown {
  readonly number: number;
  readonly hash: Hash;
  readonly timestampMs: number;
  readonly randomness: Hash;
}

interface Verdict {
  readonly state: 'verified' | 'waiting' | 'false';
  readonly text: string;
  readonly fileName: string | undefined;
}

/** The curves are most of the explorer's code, so they load only on the pages that use them. */
const loadVerifier = () => import('../chain/verify.js');

async function verdictOn(shown: Shown): Promise<Verdict> {
  const { fileName, block } = await (await loadVerifier()).verifyBlock(shown.number);
  try {
    const proven = await block;
    if (
      (['hash', 'timestampMs', 'randomness'] as const).some((key) => proven[key] !== shown[key])
    ) {
      throw new InvalidProofError('the block on this page is not the one that was sealed');
    }
    const text = "Your browser checked this block's hash, time and randomness against its seals.";
    return { state: 'verified', text, fileName };
  } catch (error) {
    const reason = describeError(error);
    if (error instanceof InvalidProofError) {
      return { state: 'false', text: `The proof fails: ${reason}.`, fileName };
    }
    if (!(error instanceof UnavailableError)) throw error;
    const text = `A later block's seal proves this one's hash, and ${reason}.`;
    return { state: 'waiting', text, fileName };
  }
}

const LOOKS = {
  verified: ['good', 'Verified', 'check'],
  waiting: ['plain', 'Not verified yet', undefined],
  false: ['bad', 'Not verified', 'cross'],
} as const;

export function Verification(shown: Shown): VNode {
  const [attempt, setAttempt] = useState<{ problem?: string }>({});
  const { value: verdict, error } = useLoad(
    () => verdictOn(shown),
    [attempt],
    ({ state }) => (state === 'waiting' ? RETRY_MS : undefined),
  );
  const [tone, title, icon] = LOOKS[verdict?.state ?? 'waiting'];
  const progress = error ? describeError(error) : 'Following the key hand-overs from genesis…';

  function choose(file: File | undefined): void {
    loadVerifier()
      .then(({ trustFile, trustNode }) => (file ? trustFile(file) : trustNode()))
      .then(
        () => setAttempt({}),
        (cause: unknown) => setAttempt({ problem: describeError(cause) }),
      );
  }

  return (
    <section class={`notice verification ${tone}`} aria-label="Verification">
      <p role="status">
        {icon && <Icon name={icon} />} <b>{title}</b> {verdict?.text ?? progress}
      </p>
      <details>
        <summary>
          {verdict?.fileName === undefined
            ? 'The genesis key came from this node'
            : `The genesis key came from your file ${verdict.fileName}`}
        </summary>
        <p>
          The node's own genesis file shows only that its chain is consistent. With a file from a
          source that you trust, it is your network's chain. The node also serves this page's code,
          so to trust it in nothing, run:
        </p>
        <Code
          text={`dexon verify --genesis genesis.json --rpc ${location.origin} --block ${shown.number}`}
        />
        <div class="buttons">
          <label>
            Use my own genesis file{' '}
            <input type="file" onChange={({ currentTarget }) => choose(currentTarget.files?.[0])} />
          </label>
          {verdict?.fileName !== undefined && (
            <button onClick={() => choose(undefined)}>Use the node's</button>
          )}
        </div>
        {attempt.problem && <p role="alert">{attempt.problem}</p>}
      </details>
    </section>
  );
}
