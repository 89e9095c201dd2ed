/** What the command line and the explorer both work out from Staking's views. */
import { at } from '../util/at.js';

const BASIS_POINTS = 10_000n;
const YEAR_MS = 365n * 86_400_000n;

/** `IStaking.Validator`. Protocol version 1 has no such view. */
export interface ValidatorView {
  readonly active: boolean;
  readonly called: boolean;
  readonly backing: bigint;
  readonly backingToKeep: bigint;
  readonly commission: bigint;
  readonly nextCommission: bigint;
  readonly nextCommissionEpoch: bigint;
  readonly recentRewards: bigint;
  readonly recentMs: bigint;
  readonly rollCalls: bigint;
  readonly penalty: bigint;
  readonly name: string;
  readonly website: string;
}

export function formatPercent(basisPoints: bigint): string {
  const fraction = String(basisPoints % 100n)
    .padStart(2, '0')
    .replace(/0+$/, '');
  return `${(basisPoints / 100n).toLocaleString('en-US')}${fraction && '.'}${fraction}%`;
}

/** Reads `10`, `7.25` or `7.25%` as basis points. Undefined for anything else, or above 100%. */
export function parsePercent(text: string): bigint | undefined {
  const [, whole, fraction = ''] = /^(\d{1,3})(?:\.(\d{1,2})0*)?\s*%?$/.exec(text.trim()) ?? [];
  if (whole === undefined) return undefined;
  const basisPoints = BigInt(whole + fraction.padEnd(2, '0'));
  return basisPoints <= BASIS_POINTS ? basisPoints : undefined;
}

/**
 * What a delegated coin would earn in a year like the node's recent epochs, after commission and
 * without compounding, in basis points. Undefined until it has been active for an epoch.
 */
export function yearlyRate(view: ValidatorView): bigint | undefined {
  const { active, recentRewards, recentMs, commission, backing } = view;
  if (!active || recentMs === 0n || backing === 0n) return undefined;
  return (recentRewards * YEAR_MS * (BASIS_POINTS - commission)) / (recentMs * backing);
}

/** Whether it answered each of its last roll calls as an active node, oldest first. */
export function rollCallsOf({ rollCalls }: Pick<ValidatorView, 'rollCalls'>): boolean[] {
  return Array.from(rollCalls.toString(2).slice(1), (bit) => bit === '1');
}

/** What a waiting node still needs. Only its owner can add `stake`, and anyone the rest of `backing`. */
export function shortfallOf(
  node: { readonly stake: bigint; readonly backing: bigint },
  needed: { readonly minStake: bigint; readonly backingToJoin: bigint },
): { readonly stake: bigint; readonly backing: bigint } {
  const lack = (has: bigint, needs: bigint): bigint => (has < needs ? needs - has : 0n);
  return {
    stake: lack(node.stake, needed.minStake),
    backing: lack(node.backing, needed.backingToJoin),
  };
}

/** What a stranger would lock to hold a third of the seats at today's prices, which can halt the chain. */
export function costOfAThird(
  backings: readonly bigint[],
  seatPrice: bigint,
  maxNodes: number,
): { readonly seats: number; readonly cost: bigint } {
  const ascending = backings.toSorted((a, b) => Number(a - b));
  let [seats, outbid, cost] = [0, 0, 0n];
  for (; 3 * seats < backings.length + seats - outbid; seats++) {
    const isFull = backings.length + seats >= maxNodes;
    const bid = isFull ? (at(ascending, outbid++) * 11n + 9n) / 10n : 0n;
    cost += bid > seatPrice ? bid : seatPrice;
  }
  return { seats, cost };
}

/** An owner's words, without the characters that steer a terminal or reorder the text around them. */
export function plainText(text: string): string {
  // The two joiners are ordinary spelling in several scripts.
  return text.replace(/(?!\u200c|\u200d)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '\ufffd');
}
