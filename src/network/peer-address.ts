import { isIPv6 } from 'node:net';
import { publicKeyFromRaw } from '@libp2p/crypto/keys';
import type { PeerId } from '@libp2p/interface';
import { peerIdFromPublicKey } from '@libp2p/peer-id';
import { addressOf } from '../crypto/ecdsa.js';
import type { Address } from '../encoding/hex.js';

/** A peer id holds its key whole, and the Noise handshake proves that the peer has that key. */
export function addressOfPeer(peer: PeerId): Address | undefined {
  return peer.type === 'secp256k1' ? addressOf(peer.publicKey.raw) : undefined;
}

export function peerIdOf(publicKey: Uint8Array): PeerId {
  return peerIdFromPublicKey(publicKeyFromRaw(publicKey));
}

export function tcpMultiaddr(ip: string, port: number): string {
  return `/${isIPv6(ip) ? 'ip6' : 'ip4'}/${ip}/tcp/${port}`;
}
