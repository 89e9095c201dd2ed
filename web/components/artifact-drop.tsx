/** Takes a contract's artifact from the visitor, and says whether it is the deployed code. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Address, Hex } from '../../src/encoding/hex.js';
import { UserError } from '../../src/util/user-error.js';
import { matchOf, parseArtifact, type Match } from '../contracts/artifact.js';
import { saveArtifact, savedArtifacts, type SavedArtifact } from '../contracts/saved.js';
import { describeError } from '../lib/describe-error.js';
import { textOfFile } from '../lib/read-file.js';
import type { Tone } from './layout.js';

const MAX_ARTIFACT_BYTES = 32 * 1024 * 1024;

const VERDICTS: Record<Match, readonly [Tone, string]> = {
  exact: ['good', 'matches the deployed code.'],
  metadata: [
    'good',
    "matches the deployed code, except for the compiler's metadata hash. Its source may differ in comments or names.",
  ],
  different: ['bad', 'does not match the deployed code.'],
  unchecked: ['warn', 'has no deployed code in it, so it cannot be checked.'],
};

export interface Deployed {
  readonly address: Address;
  readonly code: Hex;
}

/** `targets` are the contract, and then its implementation if it is a proxy. */
export function ArtifactDrop({ targets }: { targets: readonly [Deployed, ...Deployed[]] }): VNode {
  const [problem, setProblem] = useState<string>();
  const [refused, setRefused] = useState<SavedArtifact>();
  const [isOver, setOver] = useState(false);
  const logic = targets.at(-1) ?? targets[0];

  async function take(file: File): Promise<void> {
    if (file.size > MAX_ARTIFACT_BYTES)
      throw new UserError('That file is too large for an artifact.');
    const artifact = parseArtifact(await textOfFile(file), file.name);
    const { address, code } =
      targets.find((each) => matchOf(artifact, each.code) !== 'different') ?? logic;
    const checked = { name: artifact.name, abi: artifact.abi, match: matchOf(artifact, code) };
    if (checked.match === 'different') setRefused(checked);
    else saveArtifact(checked.match === 'unchecked' ? logic.address : address, checked);
  }

  function choose(file: File | undefined): void {
    setProblem(undefined);
    setRefused(undefined);
    setOver(false);
    if (file) take(file).catch((error: unknown) => setProblem(describeError(error)));
  }

  function useAnyway(): void {
    saveArtifact(logic.address, refused);
    setRefused(undefined);
  }

  return (
    <>
      <div class="stack verdicts" role="status">
        {targets.map(({ address }, index) => {
          const artifact = savedArtifacts()[address];
          const role = targets.length > 1 ? (index === 0 ? 'Proxy: ' : 'Implementation: ') : '';
          const forget = <button onClick={() => saveArtifact(address, undefined)}>Forget</button>;
          return artifact && <Verdict {...{ artifact, role }} action={forget} />;
        })}
        {refused && (
          <Verdict
            artifact={refused}
            action={<button onClick={useAnyway}>Use its ABI anyway</button>}
          />
        )}
        {problem && <p class="notice bad">{problem}</p>}
      </div>
      <label
        class={isOver ? 'drop over' : 'drop'}
        onDragOver={(event) => {
          event.preventDefault();
          setOver(true);
        }}
        onDragLeave={() => setOver(false)}
        onDrop={(event) => {
          event.preventDefault();
          choose(event.dataTransfer?.files[0]);
        }}
      >
        <b>Drop a Hardhat or Foundry artifact here, or choose one</b>
        <span class="muted">
          It gives this contract's calls, events and errors their names, and stays in your browser.
        </span>
        <input
          type="file"
          accept=".json,.abi"
          onChange={({ currentTarget }) => {
            choose(currentTarget.files?.[0]);
            // So that the same file can be chosen again after it is compiled again.
            currentTarget.value = '';
          }}
        />
      </label>
    </>
  );
}

function Verdict(props: { artifact: SavedArtifact; role?: string; action: VNode }): VNode {
  const [tone, text] = VERDICTS[props.artifact.match];
  return (
    <div class={`notice foot ${tone}`}>
      <p>
        {props.role}
        <b>
          <bdi>{props.artifact.name}</bdi>
        </b>{' '}
        {text}
      </p>
      {props.action}
    </div>
  );
}
