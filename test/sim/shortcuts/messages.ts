import * as real from '../../../src/consensus/model/messages.js';
import { memoized } from './memo.js';

export * from '../../../src/consensus/model/messages.js';

export const decodeMessage = memoized(real.decodeMessage, 1000);
