import { EventEmitter } from 'node:events';
import type { NodeFolder } from '../config/node-folder.js';
import { slowCryptoWarning } from '../crypto/native.js';
import { setInterpretOnly } from '../execution/evm/program.js';
import { openChain } from '../execution/open-chain.js';
import { explorerRouter } from '../explorer/router.js';
import { chainSpecOf } from '../genesis/genesis.js';
import { openIndex } from '../history/open-index.js';
import { startTransport } from '../network/start-transport.js';
import { PoolStore } from '../pool/pool-store.js';
import { SenderRecovery } from '../pool/recovery/sender-recovery.js';
import type { Backend } from '../rpc/chain/backend.js';
import { startRpcServer } from '../rpc/server.js';
import { SnapshotServer } from '../snapshot/serve/snapshot-server.js';
import { Trust } from '../snapshot/trust.js';
import { StorageError } from '../storage/storage-error.js';
import { openVoteLogStore } from '../storage/vote-log-store.js';
import { createPool, executedChain, storedHead } from './chain-ports.js';
import type { Logger } from './log.js';
import { Replica } from './replica/replica.js';
import { Resources } from './resources.js';
import { Supervisor } from './supervisor.js';
import { systemTimers } from './system-timers.js';

export interface RunningNode {
  readonly rpcUrl: string;
  /** Settles once everything is closed. It rejects if a fault, rather than `stop`, was the cause. */
  readonly stopped: Promise<void>;
  stop(): Promise<void>;
}

export async function startNode(folder: NodeFolder, log: Logger): Promise<RunningNode> {
  const resources = new Resources();
  let end: (fault?: { cause: unknown }) => void = () => undefined;
  const stopped = new Promise<{ cause: unknown } | undefined>((resolve) => (end = resolve));
  let rpcUrl: string;
  try {
    rpcUrl = await assemble(folder, log, resources, (cause) => end({ cause }));
  } catch (error) {
    await Promise.allSettled([resources.close()]);
    throw error;
  }

  const closed = stopped.then(async (fault) => {
    if (!fault) return resources.close();
    await Promise.allSettled([resources.close()]);
    throw fault.cause;
  });
  const stop = (): Promise<void> => {
    end();
    return closed;
  };
  return { rpcUrl, stopped: closed, stop };
}

/** Databases come before ports, so that a second process on one folder is told just that. */
async function assemble(
  folder: NodeFolder,
  log: Logger,
  resources: Resources,
  onFault: (error: unknown) => void,
): Promise<string> {
  const { settings, genesis, keys, paths } = folder;
  const { address } = keys.identity;
  setInterpretOnly(settings.interpretOnly);
  const chain = resources.own(await openChain(paths.chain, chainSpecOf(genesis), settings));
  const { store, genesisHash } = chain;
  const voteLog = resources.own(await openVoteLogStore(paths.votes, genesisHash));
  const recovery = resources.own(
    new SenderRecovery((err) => log.warn({ err }, 'a thread that recovers senders has stopped')),
  );
  const pool = createPool(store, folder, recovery);
  const poolStore = resources.own(await PoolStore.open(paths.pool, pool, onFault));
  const isIndexed = settings.addressIndex ?? genesis.development;
  const indexing = isIndexed
    ? resources.own(await openIndex(paths.addressIndex, store, log))
    : undefined;
  const { secretKey } = keys;
  const transport = resources.own(
    await startTransport({ genesisHash, secretKey, settings, peersFile: paths.peers, log }),
  );
  const trust = resources.own(new Trust({ folder, store, network: transport, log, onFault }));
  await resources.own(new SnapshotServer(paths.chain, log)).listen(transport);

  const events = new EventEmitter<{ block: [] }>();
  const replica = new Replica({
    genesisHash,
    keys,
    stored: storedHead(store),
    chain: executedChain(chain),
    pool,
    voteLog,
    transport,
    trueSeals: trust.trueSeals,
    timers: systemTimers,
    onFault,
    onBlock({ number, hash, executed }, delivery) {
      trust.onBlock({ number, hash });
      log.debug({ number, hash, transactions: executed.length }, 'block');
      indexing?.noteBlock();
      supervisor.onBlock(delivery);
      events.emit('block');
    },
  });
  resources.own(replica);
  const supervisor = resources.own(
    new Supervisor({ folder, store, pool, voteLog, transport, replica, log, onFault }),
  );

  const { status } = supervisor;
  const backend: Backend = {
    store,
    pool,
    addressIndex: indexing?.index,
    status,
    nodeInfo: () => ({ address, multiaddrs: transport.multiaddrs() }),
    onBlock: (listener) => events.on('block', listener),
    async submit(raw) {
      const transaction = await poolStore.submit(raw);
      replica.spread(transaction.raw);
      return transaction;
    },
  };
  const explorer = explorerRouter({
    backend,
    genesis,
    status,
    hasFaucet: settings.faucet,
    head: () => replica.engine.head,
    unexecutedBlocks: () => replica.engine.unexecutedBlocks(),
  });
  const { url } = resources.own(
    await startRpcServer(backend, {
      host: settings.rpcHost,
      port: settings.rpcPort,
      allowedHosts: settings.allowedHosts,
      corsOrigins: settings.corsOrigins,
      maxTipDxn: settings.maxTipDxn,
      isDevelopment: genesis.development,
      routers: [supervisor.router, explorer],
      onCall: (...call) => supervisor.metrics.onCall(...call),
      onFault(err) {
        if (err instanceof StorageError) onFault(err);
        else log.error({ err }, 'an RPC request failed');
      },
    }),
  );

  await supervisor.start();
  const warning = slowCryptoWarning();
  if (warning) log.warn(warning);
  log.info({ address, block: store.head().number, rpc: url }, 'node started');
  return url;
}
