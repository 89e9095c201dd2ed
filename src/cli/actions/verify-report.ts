import { setTimeout as sleep } from 'node:timers/promises';
import { readTextFile } from '../../config/read-file.js';
import { SEAL_LAG } from '../../consensus/model/limits.js';
import { blsVerify } from '../../crypto/bls.js';
import { wordOf, type Address } from '../../encoding/hex.js';
import { genesisHashOf } from '../../execution/genesis-block.js';
import { formatGenesis, parseGenesis } from '../../genesis/genesis-file.js';
import { chainSpecOf } from '../../genesis/genesis.js';
import { quantityOf } from '../../light/answers.js';
import { httpRequest, LightClient, trustRootAt, trustRootOf } from '../../light/index.js';
import type { TrustRoot, VerifiedAccount, VerifiedBlock } from '../../light/index.js';
import { formatAmount } from '../../system/amounts.js';
import { at } from '../../util/at.js';
import { UserError } from '../../util/user-error.js';

export interface VerifyOptions {
  readonly genesis?: string;
  readonly checkpoint?: string;
  readonly rpc: string;
  readonly block: number | 'latest';
  readonly account?: Address;
  readonly slot?: readonly bigint[];
  readonly json?: boolean;
}

const WAIT_MS = 15_000;
const POLL_MS = 250;

function genesisRoot(file: string): TrustRoot {
  const genesis = parseGenesis(readTextFile(file), file);
  const root = trustRootOf(JSON.parse(formatGenesis(genesis)));
  return { ...root, genesisHash: genesisHashOf(chainSpecOf(genesis)) };
}

function trustRoot({ genesis, checkpoint }: VerifyOptions): TrustRoot {
  const fromGenesis = genesis === undefined ? undefined : genesisRoot(genesis);
  const root = checkpoint === undefined ? fromGenesis : trustRootAt(checkpoint);
  if (!root) throw new UserError('name what to trust: the --genesis file, or a --checkpoint');
  if (fromGenesis && fromGenesis.genesisHash !== root.genesisHash) {
    throw new UserError('the checkpoint is of another network than the genesis file');
  }
  return root;
}

/** A block after the checkpoint has no proof until SEAL_LAG more are sealed. */
async function provableBlock(client: LightClient, wanted: number | 'latest'): Promise<number> {
  const trusted = client.trusted.checkpoint?.number ?? -1;
  const deadline = Date.now() + WAIT_MS;
  for (;;) {
    const head = await client.claimedHead();
    const number = wanted === 'latest' ? Math.max(0, trusted, head - SEAL_LAG) : wanted;
    if (number + (number <= trusted ? 0 : SEAL_LAG) <= head) return number;
    if (number > head)
      throw new UserError(`the node has no block ${number}: its newest is ${head}`);
    if (Date.now() > deadline) {
      throw new UserError(
        `the proof of block ${number} needs block ${number + SEAL_LAG}, but the node stays at ${head}; try another node`,
      );
    }
    await sleep(POLL_MS);
  }
}

function blockLines(block: VerifiedBlock, { checkpoint }: TrustRoot): string[] {
  const { number, epoch, hash, timestampMs, randomness } = block;
  const origin = checkpoint ? `the checkpoint at block ${checkpoint.number}` : 'genesis';
  return [
    `Block ${number} is verified from ${origin}, in epoch ${epoch}.`,
    `  Hash        ${hash}`,
    `  Time        ${new Date(timestampMs).toISOString()}`,
    `  Randomness  ${randomness}`,
  ];
}

function accountLines(account: VerifiedAccount, options: VerifyOptions): string[] {
  return [
    `Account ${String(options.account)} is verified after that block.`,
    `  Balance     ${formatAmount(account.balance)}`,
    `  Nonce       ${String(account.nonce)}`,
    `  Code hash   ${account.codeHash}`,
    ...(options.slot ?? []).map(
      (slot, index) => `  Slot ${quantityOf(slot).padEnd(6)} ${wordOf(at(account.storage, index))}`,
    ),
  ];
}

export async function verifyReport(options: VerifyOptions): Promise<string> {
  if (options.slot && !options.account) throw new UserError('--slot needs --account');
  const root = trustRoot(options);
  let warning: string | undefined;
  const client = new LightClient(root, httpRequest(options.rpc), {
    verifySignature: blsVerify,
    onStaleTrust: (text) => (warning ??= text),
  });
  const block = await client.verifyBlock(await provableBlock(client, options.block));
  const account =
    options.account && (await client.verifyAccount(block, options.account, options.slot));
  if (warning) console.error(`warning: ${warning}`);
  if (options.json) {
    const asText = (_: string, value: unknown) =>
      typeof value === 'bigint' ? String(value) : value;
    return JSON.stringify({ block, account, warning }, asText, 2);
  }
  return [...blockLines(block, root), ...(account ? accountLines(account, options) : [])].join(
    '\n',
  );
}
