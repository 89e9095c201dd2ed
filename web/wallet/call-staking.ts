import { encodeFunctionData, type ContractFunctionArgs, type ContractFunctionName } from 'viem';
import type { Hash } from '../../src/encoding/hex.js';
import { STAKING } from '../chain/staking-terms.js';
import { send } from './send.js';

type Abi = typeof STAKING.abi;
type Writing = 'payable' | 'nonpayable';

export type StakingCall = {
  [Name in ContractFunctionName<Abi, Writing>]: {
    readonly functionName: Name;
    readonly args: ContractFunctionArgs<Abi, Writing, Name>;
  };
}[ContractFunctionName<Abi, Writing>];

export function callStaking(call: StakingCall, value?: bigint): Promise<Hash> {
  return send({ to: STAKING.address, data: encodeFunctionData({ ...STAKING, ...call }), value });
}
