/** A real chain and RPC server, whose deliveries are made up and whose seals are real. */
import { updateLedger } from '../../src/consensus/epoch/ledger-parts.js';
import { genesisLedger } from '../../src/consensus/epoch/ledger.js';
import { Participant } from '../../src/consensus/epoch/participant.js';
import { crsSetOf } from '../../src/consensus/model/epoch.js';
import { sealMessage } from '../../src/consensus/model/seal.js';
import { createDevnetGenesis } from '../../src/genesis/devnet.js';
import { formatGenesis } from '../../src/genesis/genesis-file.js';
import { chainSpecOf } from '../../src/genesis/genesis.js';
import { TEST_GENESIS_TIME_MS } from '../support/chain.js';
import { committeeSigner, testNodes } from '../support/node-keys.js';
import { startRpcNode } from '../support/rpc-node.js';

/** By default each epoch takes five blocks. Other options are the chain's. */
export async function startSealedChain(
  blocks: number,
  { accounts = [], devnet = {}, ...options } = {},
) {
  const validators = testNodes(4);
  const timeMs = TEST_GENESIS_TIME_MS;
  const plain = await createDevnetGenesis({ validators, timeMs, epochSeconds: 4, ...devnet });
  const genesis = { ...plain, accounts: new Map([...plain.accounts, ...accounts]) };
  const { chain, url, close } = await startRpcNode({ ...options, spec: chainSpecOf(genesis) });
  const { genesisHash } = chain.store;
  const participants = validators.map((keys) => new Participant(genesisHash, keys));
  /** Signs as each epoch's CRS set. */
  const signers = [];
  let ledger = genesisLedger(genesis.epoch, timeMs);

  async function addBlock(transactions = [], afterMs = 1001) {
    const nextKey = ledger.closing ? crsSetOf(ledger.next).publicKey : undefined;
    const duties = participants.flatMap((participant) => participant.duties(ledger));
    const job = chain.job([...duties, ...transactions], { afterMs, nextKey });
    const sign = (signers[ledger.epoch.number] ??= committeeSigner(
      crsSetOf(ledger.epoch),
      validators,
    ));
    const signature = sign(sealMessage(genesisHash, job.delivery, job.seal));
    const outcome = await chain.chain.execute({ ...job, seal: { ...job.seal, signature } });
    ledger = updateLedger(ledger, outcome.ledgerChanges);
  }
  for (let count = 0; count < blocks; count++) await addBlock();

  const { store, spec } = chain;
  return {
    genesis,
    genesisText: formatGenesis(genesis),
    spec,
    store,
    url,
    signers,
    addBlock,
    close,
  };
}
