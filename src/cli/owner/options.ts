/** The flags of the commands that a node's owner runs. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Address } from '../../encoding/hex.js';
import { parseAmount } from '../../system/amounts.js';

const DEFAULT_RPC_URL = 'http://127.0.0.1:8545';

export interface RpcOptions {
  readonly rpc: string;
}

export interface NodeOptions extends RpcOptions {
  readonly datadir?: string;
  readonly node?: Address;
}

export interface OwnerOptions extends NodeOptions {
  readonly keystore?: string;
  readonly keystorePasswordFile?: string;
}

/**
 * In a command that also has --datadir, `rpc` is by default the URL of that folder's node. Where
 * `anyNode` will do, the usual URL stands in while that node is not ready.
 */
export function withRpcOption(command: Command, { anyNode = true } = {}): Command {
  const rpc = new Option('--rpc <url>', 'a node of the network')
    .argParser(urlArgument)
    .default(DEFAULT_RPC_URL, `that of --datadir, or else ${DEFAULT_RPC_URL}`);
  return command.addOption(rpc).hook('preAction', async () => {
    const { datadir } = command.opts<{ datadir?: string }>();
    if (datadir === undefined || command.getOptionValueSource('rpc') !== 'default') return;
    const { findRpcUrl } = await import('../../config/rpc-url.js');
    const url = await findRpcUrl(datadir, anyNode ? DEFAULT_RPC_URL : undefined);
    command.setOptionValueWithSource('rpc', url, 'config');
  });
}

export function withNodeOptions(command: Command): Command {
  const node = new Option('--node <address>', "the node's address, in place of its folder");
  command.option('--datadir <dir>', "the node's folder");
  return withRpcOption(command.addOption(node.argParser(addressArgument).conflicts('datadir')));
}

export function withOwnerOptions(command: Command): Command {
  return withNodeOptions(command)
    .option('--keystore <file>', "the owner's encrypted key; without it, DEXON_PRIVATE_KEY is used")
    .option('--keystore-password-file <file>', "file with the keystore's password, or be asked");
}

/** DXN, to wei. */
export function amountArgument(text: string): bigint {
  const wei = parseAmount(text, 'dxn');
  if (wei !== undefined && wei > 0n && wei < 2n ** 256n) return wei;
  throw new InvalidArgumentError('It must be DXN above zero, such as 1000 or 0.5, with no comma.');
}

export function addressArgument(text: string): Address {
  const digits = /^(?:0x)?([0-9a-f]{40})$/.exec(text.trim().toLowerCase())?.[1];
  if (digits === undefined) throw new InvalidArgumentError('It must be 40 hexadecimal digits.');
  return `0x${digits}`;
}

function urlArgument(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('It must be a URL such as http://127.0.0.1:8545.');
}
