/** The real class, and copies of it with one fault planted, which the search must find. */
import { Agreement } from '../../../../src/consensus/agreement/agreement.js';
import type { Create } from './notary-model.js';

export const real: Create = (host, memory) => new Agreement(host, memory);

const changed =
  (change: (agreement) => void): Create =>
  (host, memory) => {
    const agreement = real(host, memory);
    change(agreement);
    return agreement;
  };

/** These fork within two rounds. */
export const EARLY_FAULTS: Record<string, Create> = {
  'loses in a restart the lock that it has voted under': (host, { lock, ...votes }) =>
    real(host, lock?.round <= votes.precommit?.round ? votes : { lock, ...votes }),
  'takes a lock on ⊥ for no lock, as the paper does': changed((agreement) => {
    const choose = agreement.choose.bind(agreement);
    agreement.choose = () => {
      const value = choose();
      return value === '⊥' ? agreement.host.bestAvailable() : value;
    };
  }),
};

/** These need a coordinator. */
export const LATE_FAULTS: Record<string, Create> = {
  'follows any advice': changed((agreement) => (agreement.mayFollow = () => true)),
  'forgets in a restart that it has committed': changed((agreement) => (agreement.boundSince = 0)),
  'follows advice that has a quorum from before its commit': changed((agreement) => {
    const mayFollow = agreement.mayFollow.bind(agreement);
    agreement.mayFollow = (value) => agreement.certifiedIn.has(value) || mayFollow(value);
  }),
};
