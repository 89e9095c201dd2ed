/** Hashes, addresses, chains and times, each shown the same way everywhere. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { getAddress } from 'viem';
import { ZERO_ADDRESS, type Address, type Hash } from '../../src/encoding/hex.js';
import { useLive } from '../chain/live.js';
import { savedArtifacts } from '../contracts/saved.js';
import { SYSTEM_ACCOUNTS } from '../contracts/system.js';
import { duration, grouped, shortened, utc } from '../lib/format.js';
import { Icon } from './icon.js';

const COPIED_MS = 1500;
/** Degrees. Far apart at first; later chains fall in the gaps. */
const HUES = [292, 225, 165, 65, 5, 258, 195, 130, 35, 328, 100, 275];

export function Copyable({ text }: { text: string }): VNode {
  const [isCopied, setCopied] = useState(false);
  function copy(): void {
    void navigator.clipboard.writeText(text).then(() => {
      setCopied(true);
      setTimeout(() => setCopied(false), COPIED_MS);
    });
  }
  return (
    <span class="copyable">
      <span class="mono">{text}</span>
      {isSecureContext && (
        <button class="icon-button" aria-label={isCopied ? 'Copied' : 'Copy'} onClick={copy}>
          <Icon name={isCopied ? 'check' : 'copy'} />
        </button>
      )}
    </span>
  );
}

/** Bytes or a command, of any length. */
export function Code({ text }: { text: string }): VNode {
  return (
    <pre class="code" tabIndex={0}>
      {text}
    </pre>
  );
}

export function BlockLink({ number }: { number: number | bigint }): VNode {
  return <a href={`/block/${String(number)}`}>{grouped(number)}</a>;
}

export function TransactionLink({ hash }: { hash: Hash }): VNode {
  return (
    <a class="mono" href={`/tx/${hash}`}>
      {shortened(hash)}
    </a>
  );
}

export function nameOf(address: Address): string | undefined {
  return (SYSTEM_ACCOUNTS.get(address) ?? savedArtifacts()[address])?.name;
}

export function AddressLink({ address, whole }: { address: Address; whole?: boolean }): VNode {
  const name = nameOf(address);
  const text = getAddress(address);
  return (
    <a class={name && !whole ? undefined : 'mono'} href={`/address/${address}`} title={text}>
      {whole ? text : <bdi>{name ?? shortened(text)}</bdi>}
      {whole && name && <bdi class="name">{name}</bdi>}
    </a>
  );
}

export function NodeLink({ address }: { address: Address }): VNode {
  if (address === ZERO_ADDRESS) return <span class="muted">nobody (empty block)</span>;
  return (
    <a class="mono" href={`/validator/${address}`} title={address}>
      {shortened(address)}
    </a>
  );
}

export function hueOf(chain: number): { '--hue': number } {
  return { '--hue': HUES[chain % HUES.length] ?? 0 };
}

export function ChainTag({ chain }: { chain: number }): VNode {
  return (
    <span class="badge chain" style={hueOf(chain)}>
      Chain {chain}
    </span>
  );
}

/** By the node's clock, which a visitor's may be far from. */
export function Age({ ms }: { ms: number }): VNode {
  return (
    <time class="muted" title={utc(ms)}>
      {duration(useLive().nowMs - ms)} ago
    </time>
  );
}
