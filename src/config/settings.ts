import { DEFAULT_CHAIN_CACHE_MB } from '../storage/tuning.js';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export const LOG_FORMATS = ['text', 'json'] as const;

/** How one node runs. Nothing here affects consensus: that is in the genesis file. */
export interface Settings {
  readonly rpcHost: string;
  /** 0 takes any free port. */
  readonly rpcPort: number;
  /** Names accepted in the Host header, beside IP addresses. `*` accepts all. */
  readonly allowedHosts: readonly string[];
  /** Web origins that may call the RPC. `*` allows all. */
  readonly corsOrigins: readonly string[];
  readonly peerHost: string;
  readonly peerPort: number;
  /** Multiaddrs to give out in place of the listening ones, for a node behind NAT. */
  readonly announce: readonly string[];
  /** Multiaddrs to stay connected to, and to discover the network from. */
  readonly peers: readonly string[];
  readonly maxPeers: number;
  /** Keep the state of every block. */
  readonly archive: boolean;
  /** How many of the newest blocks are kept. Zero keeps all. */
  readonly historyBlocks: number;
  /** Keep an index of transactions and tokens by address. If unset, only a devnet's nodes do. */
  readonly addressIndex: boolean | undefined;
  /** How much of the chain's database may be mapped into memory. */
  readonly chainCacheMb: number;
  /** Never translate contracts to WebAssembly. No result depends on it. */
  readonly interpretOnly: boolean;
  /** Accept transactions signed without a chain id (before EIP-155). */
  readonly allowUnprotected: boolean;
  /** Refuse over RPC a transaction whose tip could pass this many DXN. 0 is no limit. */
  readonly maxTipDxn: number;
  /** Serve the explorer's faucet, which pays from a devnet account. */
  readonly faucet: boolean;
  readonly logLevel: (typeof LOG_LEVELS)[number];
  readonly logFormat: (typeof LOG_FORMATS)[number];
  /** Holds the password of an encrypted key file. */
  readonly passwordFile: string | undefined;
  /** Sign without a whole vote log, if the chain has stopped at this block. */
  readonly signAtBlock: number | undefined;
}

export const MAX_PORT = 65_535;

/** Not a round number, so that round RPC ports do not meet each other's peer ports. */
const PEER_PORT_OFFSET = 758;

/** The peer port of a node that sets none: 9303 for 8545. */
export function peerPortOf(rpcPort: number): number {
  if (rpcPort === 0) return 0;
  const above = rpcPort + PEER_PORT_OFFSET;
  return above <= MAX_PORT ? above : rpcPort - PEER_PORT_OFFSET;
}

export const DEFAULT_SETTINGS: Settings = {
  rpcHost: '127.0.0.1',
  rpcPort: 8545,
  allowedHosts: ['localhost'],
  corsOrigins: [],
  peerHost: '0.0.0.0',
  peerPort: peerPortOf(8545),
  announce: [],
  peers: [],
  maxPeers: 50,
  archive: false,
  historyBlocks: 0,
  addressIndex: undefined,
  interpretOnly: false,
  chainCacheMb: DEFAULT_CHAIN_CACHE_MB,
  allowUnprotected: false,
  maxTipDxn: 100,
  faucet: false,
  logLevel: 'info',
  logFormat: 'text',
  passwordFile: undefined,
  signAtBlock: undefined,
};

/** Each setting's flag, in commander's notation, and its help. */
export const SETTING_FLAGS: Record<keyof Settings, readonly [flag: string, help: string]> = {
  rpcHost: ['--host <ip>', 'address that the RPC listens on'],
  rpcPort: ['--port <port>', 'RPC port'],
  allowedHosts: ['--allowed-host <name>', 'host name that RPC clients may use, or *'],
  corsOrigins: ['--cors-origin <origin>', 'web origin that may call the RPC, or *'],
  peerHost: ['--peer-host <ip>', 'address that peers connect to'],
  peerPort: ['--peer-port <port>', `port for peers, by default the RPC's + ${PEER_PORT_OFFSET}`],
  announce: ['--announce <multiaddr>', "this node's public address, if it is behind NAT"],
  peers: ['--peer <multiaddr>', 'a node to join the network through'],
  maxPeers: ['--max-peers <count>', 'most peers beside committee members and --peer'],
  archive: ['--archive', 'keep the state of every block'],
  historyBlocks: [
    '--history-blocks <count>',
    'keep only so many of the newest blocks; 0 keeps all',
  ],
  interpretOnly: ['--interpret-only', 'never translate contracts to WebAssembly'],
  addressIndex: ['--address-index', 'index transactions by address; on by default on a devnet'],
  chainCacheMb: ['--chain-cache-mb <mb>', 'memory for reading the chain; a large state needs more'],
  allowUnprotected: ['--allow-unprotected', 'accept transactions signed without a chain id'],
  maxTipDxn: ['--max-tip-dxn <dxn>', 'highest tip of a transaction sent over RPC; 0 is no limit'],
  faucet: ['--faucet', "serve the explorer's faucet (devnets only)"],
  logLevel: ['--log-level <level>', LOG_LEVELS.join(', ')],
  logFormat: ['--log-format <format>', LOG_FORMATS.join(' or ')],
  passwordFile: ['--password-file <file>', "file with the password of the node's key"],
  signAtBlock: [
    '--sign-at-block <number>',
    'risk a slashing, to restart a chain that stopped at this block',
  ],
};

export const SETTING_NAMES = Object.keys(SETTING_FLAGS) as (keyof Settings)[];

/** What flags gave, as typed. */
export type SettingFlags = Partial<Record<keyof Settings, string | boolean>>;

/** `rpcPort` is DEXON_RPC_PORT. */
export function variableOf(name: keyof Settings): string {
  return `DEXON_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}
