import { blsSign } from '../../../src/crypto/bls.js';
import type { Behaviour } from './behaviour.js';

/** Sends half of its peers a point that is no share, and the others bytes that are no point. */
export const badShares: Behaviour = (message, { node, toOdd }) => {
  if (message.type !== 'notarizationShare' && message.type !== 'sealShare') return [message];
  const share = toOdd ? blsSign(node.keys.blsSecretKey, Uint8Array.of(0)) : new Uint8Array(96);
  return [{ ...message, share }];
};
