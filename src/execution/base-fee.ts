import type { HeaderFields } from '../storage/header.js';

const ELASTICITY = 2n;
const MAX_CHANGE_DENOMINATOR = 8n;

/** EIP-1559's rule, with a floor. */
export function nextBaseFee(
  parent: Pick<HeaderFields, 'baseFeePerGas' | 'gasLimit' | 'gasUsed'>,
  minBaseFee: bigint,
): bigint {
  const target = BigInt(parent.gasLimit) / ELASTICITY;
  const excess = BigInt(parent.gasUsed) - target;
  // Division rounds towards zero, so a fall is rounded as the EIP rounds it.
  const change = (parent.baseFeePerGas * excess) / target / MAX_CHANGE_DENOMINATOR;
  const next = parent.baseFeePerGas + (excess > 0n && change === 0n ? 1n : change);
  return next > minBaseFee ? next : minBaseFee;
}
