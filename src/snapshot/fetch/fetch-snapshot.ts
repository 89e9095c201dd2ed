import { setTimeout as sleep } from 'node:timers/promises';
import type { Address } from '../../encoding/hex.js';
import type { ChainSpec } from '../../execution/chain-spec.js';
import { genesisHeader } from '../../execution/genesis-block.js';
import type { Checkpoint } from '../../light/checkpoint.js';
import type { Database } from '../../storage/database.js';
import type { CheckedPivot } from './check-pivot.js';
import { installPivot } from './install-pivot.js';
import { PartialState } from './partial-state.js';
import { Peers, type Log, type PeerNetwork } from './peers.js';
import { PivotFinder } from './pivot-finder.js';
import { StateDownload } from './state-download.js';

const PROGRESS_INTERVAL_MS = 2000;
/** While no peer helps, the reason is repeated after each so many intervals. */
const WAITING_REPORT_INTERVALS = 8;
const POLL_MS = 100;

export interface SnapshotOptions {
  readonly db: Database;
  readonly spec: ChainSpec;
  readonly checkpoint: Checkpoint;
  readonly network: PeerNetwork;
  readonly log: Log;
  readonly signal: AbortSignal;
}

/** Fills a database with the chain at a recent block. It waits for as long as no peer can help. */
export async function fetchSnapshot(options: SnapshotOptions): Promise<void> {
  const { db, spec, checkpoint, network, log, signal } = options;
  const state = await PartialState.open(db, checkpoint.genesisHash);
  const peers = new Peers(network, log);
  const finder = new PivotFinder(checkpoint, signal);
  const download = new StateDownload(state, peers, signal);
  const percent = (): number => Math.floor(100 * state.fraction);
  /** Peers offer pivots in turn, so that none can keep the node on one that only it serves. */
  const tried = new Set<Address>();
  let pivot: CheckedPivot | undefined;

  async function nextPivot(atLeast: number): Promise<CheckedPivot> {
    for (;;) {
      const ready = peers.ready();
      if (ready.every((peer) => tried.has(peer))) tried.clear();
      const peer = ready.find((each) => !tried.has(each));
      if (peer) tried.add(peer);
      const found = peer && (await peers.withPeer(peer, (ask) => finder.find(ask, atLeast)));
      if (found) return found;
      await sleep(POLL_MS, undefined, { signal });
    }
  }

  let intervals = 0;
  const timer = setInterval(() => {
    const megabytes = Math.round(download.bytes / 1e6);
    const fields = { peers: network.peers().length, percent: percent(), megabytes };
    if (pivot) log.info({ block: pivot.header.number, ...fields }, 'fetching a state snapshot');
    else if (++intervals % WAITING_REPORT_INTERVALS === 3)
      log.warn(fields, whyWaiting(peers, finder));
  }, PROGRESS_INTERVAL_MS);

  log.info({ checkpoint: checkpoint.number, percent: percent() }, 'looking for a state snapshot');
  try {
    do {
      pivot = undefined;
      pivot = await nextPivot(checkpoint.number);
      await state.moveTo(pivot.header.stateRoot);
      await download.run(pivot.header.number);
    } while (!state.isComplete);
  } finally {
    clearInterval(timer);
  }
  const { handOvers } = finder;
  const genesis = genesisHeader(spec);
  await installPivot(db, { spec, genesis, pivot, handOvers, nextNodeId: state.nextId });
  log.info({ block: pivot.header.number, percent: 100 }, 'the state snapshot is complete');
}

function whyWaiting(peers: Peers, finder: PivotFinder): string {
  const failures = peers.failures();
  const all = (failure: string): boolean => failures.every((each) => each === failure);
  if (failures.length === 0) return 'waiting for a peer to fetch a snapshot from; check --peer';
  if (all('unsupported'))
    return 'no peer serves snapshots, because all of them run an older release';
  if (all('lied')) return "no peer is on the checkpoint's chain; check the checkpoint and --peer";
  if (all('gone')) return 'no peer has the epochs since the checkpoint; get a newer checkpoint';
  return finder.sawHalt
    ? 'no new block proves a snapshot; if the network has halted, get a checkpoint of its last block'
    : 'waiting for a peer that has reached the checkpoint';
}
