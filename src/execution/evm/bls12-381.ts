/** The arithmetic behind the BLS12-381 precompiles. The library's portable class is the twin. */
import { MCLBLS, type EVMBLSInterface } from '@ethereumjs/evm';
import { concatBytes } from '@noble/hashes/utils.js';
import { mcl } from '../../crypto/mcl.js';

type Operation = (input: Uint8Array) => Uint8Array;

const MAX_TERMS = 128;

const adapter = new MCLBLS(mcl);

/**
 * The adapter leaves mcl's subgroup checks on or off for the whole thread. The epoch ledger uses
 * mcl too, and what it accepts must not depend on the last precompile that happened to run.
 */
function leavingSettings(name: Exclude<keyof EVMBLSInterface, 'init'>): Operation {
  return (input) => {
    try {
      return adapter[name](input);
    } finally {
      mcl.verifyOrderG1(false);
      mcl.verifyOrderG2(false);
    }
  };
}

/** mcl copies all the terms to its fixed stack, which a long input would overrun. */
function inChunks(termBytes: number, multiply: Operation, add: Operation): Operation {
  return (input) => {
    const chunkBytes = MAX_TERMS * termBytes;
    let sum = multiply(input.subarray(0, chunkBytes));
    for (let start = chunkBytes; start < input.length; start += chunkBytes) {
      sum = add(concatBytes(sum, multiply(input.subarray(start, start + chunkBytes))));
    }
    return sum;
  };
}

/** EIP-2537. The portable class takes four minutes over a block of additions. */
export const BLS12_381: EVMBLSInterface = {
  addG1: leavingSettings('addG1'),
  addG2: leavingSettings('addG2'),
  msmG1: inChunks(160, leavingSettings('msmG1'), leavingSettings('addG1')),
  msmG2: inChunks(288, leavingSettings('msmG2'), leavingSettings('addG2')),
  mapFPtoG1: leavingSettings('mapFPtoG1'),
  mapFP2toG2: leavingSettings('mapFP2toG2'),
  pairingCheck: leavingSettings('pairingCheck'),
};
