import { readFileSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import type { PeerId } from '@libp2p/interface';
import { peerIdFromString } from '@libp2p/peer-id';
import { multiaddr, type Multiaddr } from '@multiformats/multiaddr';
import { z } from 'zod';
import type { TransportLog } from './options.js';

/** Peers that the node wants are kept whatever their number, so strangers cannot push them out. */
export const MAX_OTHER_PEERS = 256;
export const MAX_ADDRESSES = 8;

const DIALABLE = /^\/(?:ip[46]|dns[46]?)\/[^/]{1,253}\/tcp\/\d+(?=$|\/p2p\/)/;
const FORMAT = 1;
const fileSchema = z.object({
  format: z.literal(FORMAT),
  peers: z.record(z.string(), z.array(z.string())),
});

/** Where peers were reached, or said that they listen. Nothing in it expires, and it survives a restart. */
export class AddressBook {
  /** By peer id, the peer heard of longest ago first. Each peer's most promising address is first. */
  readonly #peers = new Map<string, readonly string[]>();
  #isDirty = false;
  #saving = Promise.resolve();

  constructor(
    private readonly file: string | undefined,
    private readonly log: TransportLog,
  ) {
    try {
      if (file !== undefined) this.#load(file);
    } catch (err) {
      this.#peers.clear();
      const isAbsent = (err as NodeJS.ErrnoException).code === 'ENOENT';
      if (!isAbsent) log.warn({ file }, 'ignored a damaged file of peers, and will write it anew');
    }
  }

  /** The most recent first. */
  peers(): PeerId[] {
    return [...this.#peers.keys()].reverse().map((id) => peerIdFromString(id));
  }

  has(id: PeerId): boolean {
    return this.#peers.has(String(id));
  }

  addressesOf(id: PeerId): readonly string[] {
    return this.#peers.get(String(id)) ?? [];
  }

  /** We dialled the peer here, and it answered. */
  noteReached(id: PeerId, address: Multiaddr): void {
    this.#set(String(id), [String(address), ...this.addressesOf(id)]);
  }

  /** The peer's own word replaces all but the address at which it was last reached. */
  noteListening(id: PeerId, addresses: readonly Multiaddr[]): void {
    const isLoopback = (address: string): number =>
      Number(/^\/ip(4\/127\.|6\/::1\/)/.test(address));
    const listed = addresses.map(String).sort((a, b) => isLoopback(a) - isLoopback(b));
    this.#set(String(id), [...this.addressesOf(id).slice(0, 1), ...listed]);
  }

  /** Forgets the oldest peers that are not wanted, and writes the file if anything has changed. */
  save(isWanted: (id: string) => boolean): Promise<void> {
    const others = [...this.#peers.keys()].filter((id) => !isWanted(id));
    for (const id of others.slice(0, -MAX_OTHER_PEERS)) this.#peers.delete(id);
    const { file } = this;
    if (!this.#isDirty || file === undefined) return this.#saving;
    this.#isDirty = false;
    const text = JSON.stringify(
      { format: FORMAT, peers: Object.fromEntries(this.#peers) },
      null,
      2,
    );
    return (this.#saving = this.#saving
      .then(() => writeFile(`${file}.tmp`, `${text}\n`))
      .then(() => rename(`${file}.tmp`, file))
      .catch((err: unknown) => this.log.warn({ err }, 'could not save the addresses of peers')));
  }

  #load(file: string): void {
    const { peers } = fileSchema.parse(JSON.parse(readFileSync(file, 'utf8')));
    for (const [id, addresses] of Object.entries(peers)) {
      const checked = addresses.map((address) => String(multiaddr(address)));
      this.#set(String(peerIdFromString(id)), checked);
    }
  }

  #set(id: string, addresses: readonly string[]): void {
    const kept = dialable(addresses).slice(0, MAX_ADDRESSES);
    this.#isDirty ||= kept.join() !== this.#peers.get(id)?.join();
    this.#peers.delete(id);
    if (kept.length > 0) this.#peers.set(id, kept);
  }
}

/** Those that are a host and a TCP port, each once and without a peer id. */
export function dialable(addresses: readonly (Multiaddr | string)[]): string[] {
  return [...new Set(addresses.flatMap((address) => DIALABLE.exec(String(address)) ?? []))];
}
