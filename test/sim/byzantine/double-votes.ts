import { SKIP } from '../../../src/consensus/model/vote.js';
import { keccakHex } from '../../../src/crypto/hash.js';
import { signaturesAt, type Behaviour } from './behaviour.js';

/** Gives half of the notaries another vote, and now and then both. */
export const doubleVotes: Behaviour = (message, scene) => {
  if (message.type !== 'vote' || !scene.toOdd) return [message];
  const { voter, phase, round, value, signature } = message.vote;
  const other = phase === 'commit' && value !== SKIP ? SKIP : keccakHex(signature);
  const vote = signaturesAt(scene, message.slot).vote(scene.node.keys, voter, phase, round, other);
  return [{ ...message, vote }, ...(scene.world.random.chance(0.3) ? [message] : [])];
};
