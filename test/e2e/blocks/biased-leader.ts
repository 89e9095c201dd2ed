/** A node that packs one sender's transactions ahead of all others: `biased-leader.ts DATADIR SENDER`. */
import { openNodeFolder } from '../../../src/config/node-folder.js';
import { createLogger } from '../../../src/node/log.js';
import { startNode } from '../../../src/node/node.js';
import { TransactionPool } from '../../../src/pool/transaction-pool.js';

const [datadir, favourite] = process.argv.slice(2);
const { select } = TransactionPool.prototype;

TransactionPool.prototype.select = function (...inputs) {
  const rank = (hash) => Number(this.senderOf(hash) !== favourite);
  return select.apply(this, inputs).sort((a, b) => rank(a) - rank(b));
};

const folder = openNodeFolder(datadir);
const { rpcUrl } = await startNode(folder, createLogger(folder.settings));
console.log(`listening on ${rpcUrl} `);
