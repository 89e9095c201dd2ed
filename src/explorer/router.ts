import express, { Router } from 'express';
import { formatGenesis } from '../genesis/genesis-file.js';
import type { Genesis } from '../genesis/genesis.js';
import type { Backend } from '../rpc/chain/backend.js';
import { UserError } from '../util/user-error.js';
import type { Network } from './api.js';
import { faucetRoute } from './faucet-route.js';
import { Faucet, FAUCET_AMOUNT } from './faucet.js';
import { Feed, type FeedSources } from './feed.js';
import { describeHead, type LedgerAt } from './head.js';
import { missingPage, pagesRouter } from './pages.js';

const MAX_FAUCET_REQUEST_BYTES = 1024;

export interface ExplorerOptions extends FeedSources {
  readonly backend: Backend;
  readonly genesis: Genesis;
  readonly hasFaucet: boolean;
  readonly head: () => LedgerAt;
}

/** The explorer's pages, and the little that they need beyond JSON-RPC. */
export function explorerRouter(options: ExplorerOptions): Router {
  const { backend, genesis, hasFaucet, head } = options;
  if (hasFaucet && !genesis.development) {
    throw new UserError('only a development network has a faucet; turn the "faucet" setting off');
  }
  const feed = new Feed(options);
  const network: Network = {
    name: genesis.name,
    chainId: genesis.chainId,
    genesisHash: backend.store.genesisHash,
    founders: genesis.epoch.nodes.map(({ address }) => address),
    faucetAmount: hasFaucet ? String(FAUCET_AMOUNT) : undefined,
  };
  let genesisText: string | undefined;

  return Router()
    .use(pagesRouter())
    .get('/genesis.json', (_request, response) => {
      response.type('json').send((genesisText ??= formatGenesis(genesis)));
    })
    .get('/explorer/network', (_request, response) => {
      response.json(network);
    })
    .get('/explorer/roster', (_request, response) => {
      response.json(describeHead(backend.store, head()).roster);
    })
    .get('/explorer/head', (_request, response) => {
      response.set('Cache-Control', 'no-store').json(describeHead(backend.store, head()));
    })
    .get('/explorer/live', ({ query }, response) => {
      const after = Number(query.after);
      const live = feed.read(Number.isSafeInteger(after) && after > 0 ? after : 0);
      response.set('Cache-Control', 'no-store').json(live);
    })
    .post(
      '/explorer/faucet',
      express.json({ limit: MAX_FAUCET_REQUEST_BYTES }),
      faucetRoute(hasFaucet ? new Faucet(backend) : undefined),
    )
    .use(missingPage);
}
