import * as real from '../../../src/consensus/messages.js';
import { memoized } from './memo.js';

export * from '../../../src/consensus/messages.js';

export const decodeMessage = memoized(real.decodeMessage, 1000);
