import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { UserError } from '../../src/util/user-error.js';
import { node } from '../chain/node.js';
import { describeError } from '../lib/describe-error.js';
import { navigate } from '../lib/navigation.js';
import { addressOf, blockNumberOf, hashOf } from '../lib/typed.js';

const HINT = 'Give a block number, a block or transaction hash, or an address.';

async function pathOf(text: string): Promise<string | undefined> {
  const [address, hash, number] = [addressOf(text), hashOf(text), blockNumberOf(text)];
  if (address) return `/address/${address}`;
  if (number !== undefined) return `/block/${number}`;
  if (!hash) return undefined;
  // A node that lacks old blocks refuses a hash that it does not know, which may be a transaction's.
  const block = await node
    .request({ method: 'eth_getBlockByHash', params: [hash, false] })
    .catch(() => null);
  return block ? `/block/${Number(block.number)}` : `/tx/${hash}`;
}

export function Search(): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [problem, setProblem] = useState<string>();

  useEffect(() => {
    function focusOnSlash(event: KeyboardEvent): void {
      if (event.key !== '/' || document.activeElement?.matches('input, textarea')) return;
      event.preventDefault();
      input.current?.focus();
    }
    addEventListener('keydown', focusOnSlash);
    return () => removeEventListener('keydown', focusOnSlash);
  }, []);

  async function search(field: HTMLInputElement): Promise<void> {
    const to = await pathOf(field.value);
    if (to === undefined) throw new UserError(HINT);
    field.value = '';
    navigate(to);
  }

  function submit(event: Event): void {
    event.preventDefault();
    if (!input.current) return;
    search(input.current).catch((error: unknown) => setProblem(describeError(error)));
  }

  return (
    <form class="search" role="search" onSubmit={submit}>
      <input
        ref={input}
        type="search"
        aria-label="Search"
        placeholder="Address, hash or block"
        autocomplete="off"
        spellcheck={false}
        onInput={() => setProblem(undefined)}
        onBlur={() => setProblem(undefined)}
      />
      <kbd aria-hidden="true">/</kbd>
      {problem && <p role="alert">{problem}</p>}
    </form>
  );
}
