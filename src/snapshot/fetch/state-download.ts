import { setTimeout as sleep } from 'node:timers/promises';
import { toHex, type Address } from '../../encoding/hex.js';
import { at } from '../../util/at.js';
import { MAX_WANTS } from '../protocol/messages.js';
import type { PartialState, Want } from './partial-state.js';
import type { Ask, Peers } from './peers.js';

/** With two, a peer reads its next piece while this node checks the last. */
const REQUESTS_PER_PEER = 2;
const MAX_REQUESTS = 16;
const POLL_MS = 100;
/** A pivot is given up when no piece of it has come for this long... */
const STALL_MS = 15_000;
/** ...when most peers have pruned it, or when it is this old and any peer has. */
const OLD_PIVOT_MS = 300_000;

/** Shares what is wanted of a state among the peers, and stores their pieces one at a time. */
export class StateDownload {
  bytes = 0;
  /** Each request in progress, with its peer. */
  private readonly requests = new Map<Promise<void>, Address>();
  private readonly asked = new Set<number>();
  /** Peers that sent leaves without their addresses or slots. They are the last resort. */
  private readonly forgetful = new Set<Address>();
  private storing: Promise<unknown> = Promise.resolve();
  private lastPieceMs = 0;
  private fault: { readonly cause: unknown } | undefined;

  constructor(
    private readonly state: PartialState,
    private readonly peers: Peers,
    private readonly signal: AbortSignal,
  ) {}

  /** Fetches the state of this block. It returns early if the peers no longer have that state. */
  async run(number: number): Promise<void> {
    const startMs = (this.lastPieceMs = performance.now());
    this.peers.forgetFailures('gone');
    while (!this.state.isComplete && !this.isPivotLost(startMs)) {
      if (this.fault || this.signal.aborted) break;
      this.assign(number);
      await Promise.race([...this.requests.keys(), sleep(POLL_MS)]);
    }
    await Promise.all(this.requests.keys());
    if (this.fault) throw this.fault.cause;
    this.signal.throwIfAborted();
  }

  private isPivotLost(startMs: number): boolean {
    const nowMs = performance.now();
    const failures = this.peers.failures().filter((f) => f !== 'lied' && f !== 'unsupported');
    const gone = failures.filter((failure) => failure === 'gone').length;
    const isOld = nowMs - startMs > OLD_PIVOT_MS;
    return nowMs - this.lastPieceMs > STALL_MS || gone > (isOld ? 0 : failures.length / 2);
  }

  /** The fastest peers come first, so a slow one gets only what they leave. */
  private assign(number: number): void {
    const busy = [...this.requests.values()];
    const turns = this.preferred()
      .flatMap((peer) => {
        const free = REQUESTS_PER_PEER - busy.filter((each) => each === peer).length;
        return Array<Address>(free).fill(peer);
      })
      .slice(0, MAX_REQUESTS - busy.length);
    if (turns.length === 0) return;
    const due = this.state.due().filter(({ id }) => !this.asked.has(id));
    const share = Math.min(MAX_WANTS, Math.ceil(due.length / turns.length));
    for (const peer of turns) {
      const taken = due.splice(-share).reverse();
      if (taken.length === 0) return;
      const code = taken.filter(({ kind }) => kind === 'code');
      this.start(peer, number, code.length > 0 ? code : taken);
    }
  }

  private preferred(): Address[] {
    const ready = this.peers.ready();
    const others = ready.filter((peer) => !this.forgetful.has(peer));
    return others.length > 0 ? others : ready;
  }

  private start(peer: Address, number: number, wants: readonly Want[]): void {
    for (const { id } of wants) this.asked.add(id);
    const request = this.peers
      .withPeer(peer, (ask) => this.fetch(peer, ask, number, wants))
      .catch((cause: unknown) => void (this.fault ??= { cause }))
      .finally(() => {
        for (const { id } of wants) this.asked.delete(id);
        this.requests.delete(request);
      });
    this.requests.set(request, peer);
  }

  private async fetch(
    peer: Address,
    ask: Ask,
    number: number,
    wants: readonly Want[],
  ): Promise<void> {
    const isCode = at(wants, 0).kind === 'code';
    const hashes = isCode ? [...new Set(wants.map(({ item }) => toHex(item)))] : [];
    const wanted = wants.map(({ path, kind }) => ({ path, whole: kind === 'subtrie' }));
    const items = await ask(isCode ? { type: 'code', hashes } : { type: 'nodes', number, wanted });

    const stored = this.storing.then(async () => {
      const patch = isCode
        ? this.state.takeCode(hashes, items)
        : this.state.takeNodes(wants, items);
      if (patch.unnamedLeaves > 0) {
        this.forgetful.add(peer);
        if (!this.preferred().includes(peer)) return;
      }
      await this.state.commit(patch);
      this.bytes += items.reduce((sum, item) => sum + item.length, 0);
      this.lastPieceMs = performance.now();
    });
    this.storing = stored.catch(() => undefined);
    await stored;
  }
}
