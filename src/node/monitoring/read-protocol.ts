import type { Ledger } from '../../consensus/epoch/ledger.js';
import { participationOf } from '../../consensus/epoch/roster.js';
import { PROTOCOL_VERSION } from '../../consensus/model/rules.js';
import { wordOf, type Address } from '../../encoding/hex.js';
import type { StateSource } from '../../storage/state-reader.js';
import { GOVERNANCE_ADDRESS } from '../../system/addresses.js';
import { PARAMETERS } from '../../system/parameters.js';
import type { ProtocolStatus } from './status.js';

/** The approved configuration is first in the governance contract's storage. */
const VERSION_SLOT = wordOf(BigInt(PARAMETERS.indexOf('protocolVersion')));

export function readApprovedVersion(state: Pick<StateSource, 'storage'>): number {
  return state.storage(GOVERNANCE_ADDRESS, VERSION_SLOT).reduce((sum, byte) => 256 * sum + byte, 0);
}

/** `greetedWith` gives the version that a node last told this one. */
export function readProtocol(
  ledger: Ledger,
  approved: number,
  greetedWith: (node: Address) => number | undefined,
): ProtocolStatus {
  const { epoch, opening, next } = ledger;
  const version = epoch.config.protocolVersion;
  // An epoch's opening fixes the configuration of the next.
  const nextVersion = (next ?? opening)?.config.protocolVersion ?? approved;
  const coming = { version: approved, epoch: epoch.number + (nextVersion === approved ? 1 : 2) };
  const validators = (opening ?? epoch).nodes.map(({ address }) => {
    const inRollCall = participationOf(ledger, address)?.version;
    return { address, highest: greetedWith(address) ?? inRollCall ?? null };
  });
  return {
    version,
    coming: approved > version ? coming : null,
    highest: PROTOCOL_VERSION,
    validators,
  };
}
