/** The system contracts of each protocol version, as contracts/released holds them. */
import assert from 'node:assert/strict';
import { Interface, type JsonFragment } from 'ethers/abi';
import type { Rules } from '../consensus/model/rules.js';
import { fromHex, type Hex } from '../encoding/hex.js';
import { at } from '../util/at.js';
import { RELEASES } from './generated/code.js';

export type ContractName = keyof (typeof RELEASES)[number];

interface ReleasedContract {
  readonly abi: readonly JsonFragment[];
  readonly initCode: string;
}

export class Release {
  private readonly interfaces = new Map<ContractName, Interface>();

  constructor(private readonly contracts: Partial<Record<ContractName, ReleasedContract>>) {}

  has(name: ContractName): boolean {
    return name in this.contracts;
  }

  abi(name: ContractName): Interface {
    const abi = this.interfaces.get(name) ?? new Interface(this.contract(name).abi);
    this.interfaces.set(name, abi);
    return abi;
  }

  /** With the constructor's arguments. */
  initCode(name: ContractName, inputs: readonly unknown[]): Uint8Array {
    const encoded = this.abi(name).encodeDeploy(inputs).slice(2);
    return fromHex(`${this.contract(name).initCode}${encoded}` as Hex);
  }

  private contract(name: ContractName): ReleasedContract {
    const contract = this.contracts[name];
    assert(contract, `this release of the system contracts has no ${name}`);
    return contract;
  }
}

const releases = RELEASES.map((contracts) => new Release(contracts));

export function releaseOf({ systemContracts }: Pick<Rules, 'systemContracts'>): Release {
  return at(releases, systemContracts - 1);
}
