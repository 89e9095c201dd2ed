import { readGenesisFile } from '../../config/node-folder.js';
import type { Devnet } from '../../devnet/start-devnet.js';
import { DEVNET_BALANCE, DEVNET_MNEMONIC, devnetAccounts } from '../../genesis/devnet-accounts.js';
import { formatAmount } from '../../system/amounts.js';

const ACCOUNTS_SHOWN = 5;

const RESET_ADVICE = `
The chain is new, but MetaMask remembers the old one's nonces. In its settings, choose
"Clear activity tab data" (under Advanced or Developer tools), or its transactions will hang.
`;

interface Circumstances {
  readonly wasReset: boolean;
  /** A line about its protocol version, if there is anything to say. */
  readonly protocol: string | undefined;
}

/** What a person needs to start using the devnet. */
export function banner(devnet: Devnet, { wasReset, protocol }: Circumstances): string {
  const { name, chainId } = readGenesisFile(devnet.genesisFile);
  const { rpcUrl, validators, chains, datadir } = devnet;
  const accounts = devnetAccounts();
  const rows = accounts.slice(0, ACCOUNTS_SHOWN).map((a) => `  ${a.address}  ${a.privateKey}`);
  const last = devnet.port + validators.length - 1;
  const ports = validators.length > 1 ? `ports ${devnet.port} to ${last}` : `port ${last}`;
  return `
${devnet.isNew ? 'Started' : 'Resumed'} the devnet in ${datadir}
${count(validators.length, 'validator')} on ${ports}, ${count(chains, 'chain')}
${protocol === undefined ? '' : `${protocol}\n`}
Add this network to MetaMask:
  Network name     ${name}
  RPC URL          ${rpcUrl}
  Chain ID         ${chainId}
  Currency symbol  DXN
  Block explorer   ${rpcUrl}

Accounts and their private keys, with ${formatAmount(DEVNET_BALANCE)} each at genesis:
${rows.join('\n')}
The first ${accounts.length} of the mnemonic "${DEVNET_MNEMONIC}" are funded.
Everyone knows these keys: never send them anything of value.
${wasReset ? RESET_ADVICE : ''}
Press Ctrl-C to stop. The same command resumes this chain.`;
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
