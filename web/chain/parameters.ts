import type { Parameter } from '../../src/system/parameters.js';
import { exactDxn, grouped } from '../lib/format.js';

export const PARAMETER_LABELS: Record<Parameter, string> = {
  protocolVersion: 'Protocol version',
  chains: 'Chains',
  groups: 'Ordering groups',
  notarySetSize: 'Notary set size',
  crsSetSize: 'CRS set size',
  lambdaMs: 'Network delay λ',
  epochMs: 'Epoch length',
  gasLimit: 'Block gas limit',
  minStake: 'Minimum stake',
};

export function formatParameter(name: Parameter, value: bigint | number): string {
  if (name === 'minStake') return exactDxn(BigInt(value));
  if (name === 'epochMs') return `${grouped(Number(value) / 1000)} s`;
  return name === 'lambdaMs' ? `${grouped(value)} ms` : grouped(value);
}
