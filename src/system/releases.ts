/** The system contracts of each protocol version, as contracts/released holds them. */
import type { JsonFragment } from 'ethers/abi';
import type { Rules } from '../consensus/model/rules.js';
import { at } from '../util/at.js';
import { RELEASES } from './generated/code.js';

export interface ReleasedContract {
  readonly abi: readonly JsonFragment[];
  readonly initCode: string;
}

export type Release = Record<'staking' | 'governance' | 'randomness', ReleasedContract>;

export function releaseOf({ systemContracts }: Pick<Rules, 'systemContracts'>): Release {
  return at<Release>(RELEASES, systemContracts - 1);
}
