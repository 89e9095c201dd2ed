/**
 * An answer to the roll call repeats the opening's challenge. Where upgrades wait for a quorum, it
 * also names the highest protocol version that its node runs:
 *
 *     the challenge's first 28 bytes ‖ version (4, big-endian)
 *
 * That keeps the message's encoding. A release that knew only version 1 would ban its peers for
 * a new encoding, before it had synced far enough to tell its operator to upgrade.
 */
import { fromHex, toHex, type Hash } from '../../encoding/hex.js';
import type { Epoch } from '../model/epoch.js';
import { rulesOf } from '../model/rules.js';

const VERSION_OFFSET = 28;

function namesVersion(epoch: Epoch): boolean {
  return rulesOf(epoch).upgrade === 'quorum';
}

export function answerTo(epoch: Epoch, challenge: Hash, version: number): Hash {
  if (!namesVersion(epoch)) return challenge;
  const answer = Uint8Array.from(fromHex(challenge));
  new DataView(answer.buffer).setUint32(VERSION_OFFSET, version);
  return toHex(answer);
}

export function versionIn(epoch: Epoch, answer: Hash): number | undefined {
  if (!namesVersion(epoch)) return undefined;
  return new DataView(Uint8Array.from(fromHex(answer)).buffer).getUint32(VERSION_OFFSET);
}

export function isAnswerTo(epoch: Epoch, challenge: Hash, answer: Hash): boolean {
  return answer === answerTo(epoch, challenge, versionIn(epoch, answer) ?? 0);
}
