import * as real from '../../../src/crypto/share-encryption.js';
import { memoized } from './memo.js';

export * from '../../../src/crypto/share-encryption.js';

export const linkOf = memoized(real.linkOf);
