/** Otterscan's API, level 8. docs/reference/history.md says where its answers differ from anvil's. */
import { toHex, type Hash } from '../../encoding/hex.js';
import { END_OF_BLOCK, type AddressIndex } from '../../history/address-index.js';
import type { PageRequest } from '../../history/page.js';
import { EMPTY_CODE_HASH } from '../../storage/account.js';
import type { Header } from '../../storage/header.js';
import type { ExecutedTransaction } from '../../storage/receipt.js';
import type { Location } from '../../storage/records.js';
import { parseTransaction } from '../../transaction/decode.js';
import { effectiveGasPrice } from '../../transaction/transaction.js';
import { at } from '../../util/at.js';
import { findHeader, requireHeader } from '../chain/find-block.js';
import { formatBlock, formatHeader } from '../format/block.js';
import { formatAbridged, formatOperation } from '../format/otterscan.js';
import { quantity } from '../format/quantity.js';
import { blockHash, blockNumber, blockOrLatest, type BlockId } from '../params/block-id.js';
import { refused } from '../protocol/errors.js';
import { method, type Method, type Methods } from '../protocol/method.js';
import * as p from '../protocol/parser.js';
import type { Context } from './context.js';
import { answerWithTransactions, pageSize, requireIndex } from './history.js';

const API_LEVEL = 8;
/** No block has a reward of its own: the staking contract pays validators once an epoch. */
const NO_ISSUANCE = { blockReward: '0x0', uncleReward: '0x0', issuance: '0x0' };

export function otterscanMethods(context: Context): Methods {
  return {
    ots_getApiLevel: method({}, () => API_LEVEL),
    ...blockMethods(context),
    ...transactionMethods(context),
    ...addressMethods(context),
  };
}

function blockMethods({ backend: { store } }: Context): Methods {
  function summaryOf(header: Header): object {
    const block = formatBlock(header, store.transactions(header.number), false);
    const { transactionCount } = header;
    return { ...block, transactions: undefined, transactionCount, logsBloom: null };
  }

  const getDetails = (block: p.Parser<BlockId>): Method =>
    method({ block }, ({ block }) => {
      const header = findHeader(store, block);
      if (!header) return null;
      const fees = store.transactions(header.number).map((each) => feeOf(each, header));
      const totalFees = quantity(fees.reduce((sum, fee) => sum + fee, 0n));
      return { block: summaryOf(header), issuance: NO_ISSUANCE, totalFees };
    });

  return {
    // Otterscan refuses a node that lacks this one.
    erigon_getHeaderByNumber: method({ block: blockNumber }, ({ block }) => {
      const header = findHeader(store, block);
      return header && formatHeader(header);
    }),
    ots_getBlockDetails: getDetails(blockNumber),
    ots_getBlockDetailsByHash: getDetails(blockHash),
    ots_getBlockTransactions: method(
      { block: blockNumber, page: p.count, pageSize },
      ({ block, page, pageSize }) => {
        const header = findHeader(store, block);
        if (!header) return null;
        // Otterscan lists a block's last transaction first, so pages count from the end.
        const end = Math.max(0, header.transactionCount - page * pageSize);
        const shown = store.transactions(header.number).slice(Math.max(0, end - pageSize), end);
        const abridged = shown.map((each) => formatAbridged(each, header));
        const transactions = abridged.map(({ transaction }) => transaction);
        const receipts = abridged.map(({ receipt }) => receipt);
        return { fullblock: { ...summaryOf(header), transactions }, receipts };
      },
    ),
  };
}

function feeOf({ raw, gasUsed }: ExecutedTransaction, { baseFeePerGas }: Header): bigint {
  return BigInt(gasUsed) * effectiveGasPrice(parseTransaction(raw), baseFeePerGas);
}

/** What the index has kept needs no replay, and so outlasts the pruning of state. */
function transactionMethods({ backend, queries }: Context): Methods {
  const { store } = backend;

  function locate(hash: Hash): Location & { succeeded: boolean } {
    const executed = store.transaction(hash);
    if (!executed) throw refused('transaction not found');
    return { number: executed.blockNumber, index: executed.index, succeeded: executed.succeeded };
  }

  return {
    ots_traceTransaction: method({ hash: p.hash }, ({ hash }) =>
      queries.run({ type: 'otterscan', view: 'trace', ...locate(hash) }),
    ),
    ots_getInternalOperations: method({ hash: p.hash }, ({ hash }) => {
      const location = locate(hash);
      if (!location.succeeded) return [];
      const kept = backend.addressIndex?.effects(location)?.operations.map(formatOperation);
      return kept ?? queries.run({ type: 'otterscan', view: 'operations', ...location });
    }),
    ots_getTransactionError: method({ hash: p.hash }, ({ hash }) => {
      const location = locate(hash);
      if (location.succeeded) return '0x';
      const kept = backend.addressIndex?.effects(location)?.error;
      return kept ? toHex(kept) : queries.run({ type: 'otterscan', view: 'error', ...location });
    }),
  };
}

function addressMethods(context: Context): Methods {
  const { backend } = context;
  const { store } = backend;

  const search = (direction: PageRequest['direction']): Method =>
    method(
      { address: p.address, block: p.count, pageSize },
      async ({ address, block, pageSize }) => {
        const index = requireIndex(backend);
        await index.settle();
        const edge = direction === 'before' ? 0 : END_OF_BLOCK;
        const from = block === 0 ? undefined : { number: block, index: edge };
        const request = { direction, from, size: pageSize };
        return answerWithTransactions(context, request, () =>
          index.pageOfWholeBlocks(address, request),
        );
      },
    );

  /** Null says that there is none, which an index that lacks some blocks cannot know. */
  async function lookUp<T>(find: (index: AddressIndex) => T | undefined): Promise<T | undefined> {
    const index = requireIndex(backend);
    const { hasHead } = await index.settle();
    const found = find(index);
    if (found !== undefined || hasHead) return found;
    const behind = `it is at block ${index.status().lastBlock} of ${store.extent().number}`;
    throw refused(`the address index is still being built: ${behind}`);
  }

  return {
    ots_hasCode: method({ address: p.address, block: blockOrLatest }, ({ address, block }) => {
      const account = store.stateAt(requireHeader(store, block).number).account(address);
      return account !== undefined && account.codeHash !== EMPTY_CODE_HASH;
    }),
    ots_searchTransactionsBefore: search('before'),
    ots_searchTransactionsAfter: search('after'),
    ots_getTransactionBySenderAndNonce: method(
      { sender: p.address, nonce: p.uint64 },
      async ({ sender, nonce }) => {
        const location = await lookUp((index) => index.locate(sender, nonce));
        return location && at(store.transactions(location.number), location.index).hash;
      },
    ),
    ots_getContractCreator: method({ address: p.address }, ({ address }) => {
      requireIndex(backend);
      if (store.account(address).codeHash === EMPTY_CODE_HASH) return null;
      return lookUp((index) => index.creation(address));
    }),
  };
}
