/** What an operator must know of a node, in the words that its log and `dexon status` share. */
import { RULES } from '../../consensus/model/rules.js';
import type { Address } from '../../encoding/hex.js';
import { clockFault, startOfNetwork, type NodeStatus, type ProtocolStatus } from './status.js';

const MAX_NAMED_VALIDATORS = 10;

export interface Warning {
  /** The same for as long as the matter is, while the figures in its text may change. */
  readonly matter: string;
  readonly text: string;
}

export function* warningsOf(status: NodeStatus): Generator<Warning> {
  const { protocol, clock, signing, development } = status;
  const { version, coming, highest } = protocol;
  if (coming && coming.version > highest) {
    yield {
      matter: `upgrade to ${coming.version}`,
      text:
        `protocol version ${coming.version} is approved, and this release runs only up to ` +
        `${highest}: upgrade dexon before epoch ${coming.epoch}, or this node may stop there`,
    };
  }
  const behind = validatorsBehind(protocol, coming?.version ?? version).filter(
    (node) => node !== status.address,
  );
  if (behind.length > 0) {
    yield {
      matter: `behind ${behind.join()}`,
      text: `these validators do not run protocol version ${coming?.version ?? version}: ${nameSome(behind)}`,
    };
  }
  if (!development && !coming && RULES[version - 1]?.election === 'answered') {
    yield {
      matter: 'election',
      text:
        `this network runs protocol version ${version}, in which an attacker who delays messages ` +
        `can shrink a committee and fork the chain: its owners should vote for version ${version + 1}`,
    };
  }

  const badClock = clockFault(status);
  if (badClock) {
    const isOwn = clock.offsetMs !== null && badClock.startsWith('this machine');
    const advice = isOwn
      ? 'set it with NTP'
      : 'if this clock is right, block.timestamp stands still until real time catches up';
    yield { matter: isOwn ? 'own clock' : 'chain clock', text: `${badClock}: ${advice}` };
  }
  if (signing.hasRival && signing.hold === null) {
    const text = "another process was started with this node's key: stop one of the two";
    yield { matter: 'rival', text };
  }
}

/** Undefined while the node signs. */
export function whyNotSigning(status: NodeStatus): string | undefined {
  const untilFresh =
    'it may have voted at the current heights, and resumes once the others have made new blocks';
  switch (status.signing.hold) {
    case null:
      return undefined;
    case 'genesis':
      return `the network starts ${startOfNetwork(status)}`;
    case 'peers':
      return 'it has not yet reached most of its committee and caught up with them';
    case 'keyInUse':
      return "another process is using this node's key, or was seconds ago: stop one of the two";
    case 'voteLogMissing':
      return `its vote log was missing or incomplete, so ${untilFresh}`;
    case 'voteLogStale':
      return `its key has been used since its vote log was written, so ${untilFresh}`;
  }
}

export function validatorsBehind({ validators }: ProtocolStatus, version: number): Address[] {
  const behind = validators.filter(({ highest }) => highest !== null && highest < version);
  return behind.map(({ address }) => address);
}

export function nameSome(nodes: readonly Address[]): string {
  const more = nodes.length - MAX_NAMED_VALIDATORS;
  return nodes.slice(0, MAX_NAMED_VALIDATORS).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
