import * as real from '../../../src/crypto/feldman.js';
import { memoized } from './memo.js';

export * from '../../../src/crypto/feldman.js';

export const addCommitments = memoized(real.addCommitments);
export const isCommittedShare = memoized(real.isCommittedShare);
