import type { ComponentChildren, VNode } from 'preact';
import type { Address } from '../../src/encoding/hex.js';
import { useStore } from '../lib/store.js';
import { useAction, type Action } from '../wallet/use-action.js';
import { connect, connection, wallets } from '../wallet/wallets.js';
import { TransactionLink } from './values.js';

const TONES = { working: 'plain', done: 'good', failed: 'bad' } as const;

/** The region is always there, as screen readers announce only changes to one that they know. */
export function Outcome({ of: { progress } }: { of: Action }): VNode {
  return (
    <div class="outcome" role="status">
      {progress && (
        <p class={`notice ${TONES[progress.stage]}`} data-stage={progress.stage}>
          {progress.text} {progress.hash && <TransactionLink hash={progress.hash} />}
        </p>
      )}
    </div>
  );
}

/** `onSubmit` gets a reader of the form's fields by name. */
export function Form(props: {
  onSubmit: (field: (name: string) => string) => Promise<unknown>;
  children: ComponentChildren;
}): VNode {
  function submit(event: SubmitEvent & { currentTarget: HTMLFormElement }): void {
    event.preventDefault();
    const data = new FormData(event.currentTarget);
    void props.onSubmit((name) => data.get(name) as string);
  }
  return (
    <form class="form" onSubmit={submit}>
      {props.children}
    </form>
  );
}

export function Field(props: {
  label: string;
  name: 'address' | 'amount';
  initial?: string;
}): VNode {
  const { label, name, initial } = props;
  const isAmount = name === 'amount';
  return (
    <label class={name}>
      {label}
      <input
        type="text"
        name={name}
        defaultValue={initial}
        class={isAmount ? undefined : 'mono'}
        inputMode={isAmount ? 'decimal' : 'text'}
        placeholder={isAmount ? '0.0' : '0x…'}
        autocomplete="off"
        spellcheck={false}
      />
    </label>
  );
}

/** Shows its children once a wallet is connected, and until then the wallets to choose from. */
export function WithAccount(props: {
  purpose: string;
  children: (account: Address) => ComponentChildren;
}): VNode {
  const account = useStore(connection)?.account;
  const found = useStore(wallets);
  const action = useAction();
  if (account) return <>{props.children(account)}</>;
  if (found.length === 0) {
    return (
      <p class="muted">To {props.purpose}, install a wallet such as MetaMask in this browser.</p>
    );
  }
  return (
    <>
      <p class="muted">Connect a wallet to {props.purpose}.</p>
      <div class="buttons">
        {found.map((wallet) => (
          <button onClick={() => void action.run('Connected.', () => connect(wallet))}>
            <img src={wallet.info.icon} alt="" width={18} height={18} />
            Connect {wallet.info.name}
          </button>
        ))}
      </div>
      {action.progress?.stage !== 'done' && <Outcome of={action} />}
    </>
  );
}
