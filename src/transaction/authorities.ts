/** Who signed a transaction's EIP-7702 authorizations. Each one that applies uses up a nonce. */
import { RLP } from '@ethereumjs/rlp';
import { keccak256 } from '../crypto/hash.js';
import type { Address } from '../encoding/hex.js';
import { CALLBACK_SENDER } from './callback-sender.js';
import { recoverSigner } from './decode.js';
import type { Authorization, CheckedTransaction } from './transaction.js';

export interface Authority {
  readonly address: Address;
  /** The authorization applies only if the account has this nonce when its turn comes. */
  readonly nonce: bigint;
  /** The account whose code it is to run. */
  readonly delegate: Address;
}

const AUTHORIZATION_PREFIX = Uint8Array.of(0x05);

const recovered = new WeakMap<CheckedTransaction, readonly Authority[]>();

/** In order, without those that are void whatever the state. The first call costs a recovery each. */
export function authoritiesOf(transaction: CheckedTransaction): readonly Authority[] {
  if (transaction.type !== 4) return [];
  const authorities =
    recovered.get(transaction) ??
    transaction.authorizationList.flatMap((authorization) => {
      const { chainId, nonce } = authorization;
      const address =
        (chainId === 0n || chainId === transaction.chainId) && signerOf(authorization);
      return address ? [{ address, nonce, delegate: authorization.address }] : [];
    });
  recovered.set(transaction, authorities);
  return authorities;
}

/** The sender's nonce once this has run: it also counts the sender's own authorizations. */
export function nonceAfter(transaction: CheckedTransaction): bigint {
  let next = transaction.nonce + 1n;
  for (const { address, nonce } of authoritiesOf(transaction)) {
    if (address === transaction.sender && nonce === next) next++;
  }
  return next;
}

const RESERVED = `${CALLBACK_SENDER} is reserved for randomness callbacks`;

/** Why no user may send this, if the published key of the callbacks signed any part of it. */
export function reservedKeyFault(transaction: CheckedTransaction): string | undefined {
  const senderFault = reservedSenderFault(transaction);
  if (senderFault) return senderFault;
  const isAuthority = authoritiesOf(transaction).some(({ address }) => address === CALLBACK_SENDER);
  return isAuthority ? `invalid authorization: ${RESERVED}` : undefined;
}

/** The part of `reservedKeyFault` that recovers no signature. */
export function reservedSenderFault({ sender }: CheckedTransaction): string | undefined {
  return sender === CALLBACK_SENDER ? `invalid sender: ${RESERVED}` : undefined;
}

function signerOf({ chainId, address, nonce, yParity, r, s }: Authorization): Address | undefined {
  const digest = keccak256(AUTHORIZATION_PREFIX, RLP.encode([chainId, address, nonce]));
  return recoverSigner(digest, yParity, r, s);
}
