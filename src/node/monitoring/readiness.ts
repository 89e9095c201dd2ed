import type { ProtocolStatus } from './status.js';
import { nameSome, validatorsBehind } from './warnings.js';

/** Who could run a proposed version, for those about to vote on it. */
export function describeReadiness(protocol: ProtocolStatus | undefined, version: number): string {
  if (protocol === undefined)
    return `This node cannot tell which validators run version ${version}.`;
  const { validators } = protocol;
  const behind = validatorsBehind(protocol, version);
  const unheard = validators
    .filter(({ highest }) => highest === null)
    .map(({ address }) => address);
  const ready = validators.length - behind.length - unheard.length;
  return [
    `${ready} of ${validators.length} validators can run version ${version}.`,
    behind.length > 0 && `Behind: ${nameSome(behind)}.`,
    unheard.length > 0 && `Not heard from: ${nameSome(unheard)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
