import { runCeremony } from '../../src/consensus/epoch/ceremony.js';
import { genesisLedger } from '../../src/consensus/epoch/ledger.js';
import type { Config, Epoch } from '../../src/consensus/model/epoch.js';
import type { Message } from '../../src/consensus/model/messages.js';
import { nodeKeysOf, type NodeKeys } from '../../src/consensus/model/node-keys.js';
import { keccak256, keccakHex } from '../../src/crypto/hash.js';
import type { Address, Hash } from '../../src/encoding/hex.js';
import type { Outcome } from '../../src/execution/outcome.js';
import { MemoryRegistry } from '../support/memory-registry.js';
import { messagesIn, payloadOf } from '../support/payloads.js';
import { Signer } from '../support/signer.js';
import { CHAIN_ID, SimulatedChain } from './chain.js';
import { Checks } from './checks.js';
import { Network, type Tap, type Weather } from './network.js';
import { SimulatedNode } from './node.js';
import { Random } from './random.js';
import { Scheduler } from './scheduler.js';

export { CHAIN_ID };
export const GENESIS_TIME_MS = Date.UTC(2026, 0, 1);

const DEFAULT_CONFIG: Config = {
  protocolVersion: 2,
  chains: 2,
  groups: 1,
  notarySetSize: 16,
  crsSetSize: 16,
  lambdaMs: 250,
  epochMs: 3_600_000,
  gasLimit: 30_000_000,
  minStake: 1n,
};

const DEFAULTS = {
  seed: 0 as string | number,
  nodes: 4,
  /** Beside the founders: nodes that have staked before the first block, and nodes that have not. */
  newcomers: 0,
  fullNodes: 0,
  config: {} as Partial<Config>,
  /** What governance has changed by an epoch's opening. */
  governance: (() => ({})) as (epoch: number) => Partial<Config>,
  weather: { minDelayMs: 5, maxDelayMs: 20 } as Weather,
  maxSyncMs: 2,
  maxExecutionMs: 5,
  /** Without the roll call and key generation, the first epoch never ends. */
  performsDuties: true,
  /** Off only to see what comes of a bad election. */
  checksElections: true,
};

export type Setup = typeof DEFAULTS;

/** A name stands for an account that only the ledger of nonces takes to be funded. */
export type User = string | Signer;

/** Sees what the nodes do, at the moment that they do it. */
export interface Observer {
  onBlock?(node: SimulatedNode): void;
  onMessages?(node: SimulatedNode, messages: readonly Message[]): void;
}

const keysByIndex: NodeKeys[] = [];
const ceremonies = new Map<string, Epoch>();

export function keysOf(index: number): NodeKeys {
  return (keysByIndex[index] ??= nodeKeysOf(keccak256(Buffer.from(`node ${index}`))));
}

/** A network's genesis, and the kind of chain that its nodes keep. */
export interface Origin {
  readonly genesisHash: Hash;
  readonly epoch: Epoch;
  newChain(world: World): SimulatedNode['chain'];
}

/** With a ledger of nonces for the EVM, and `setup.governance` for the contracts. */
function simulatedOrigin({ nodes, newcomers, config: changes, governance }: Setup): Origin {
  const keys = Array.from({ length: nodes + newcomers }, (_, index) => keysOf(index));
  const staked = keys.map(({ identity }) => identity);
  const config = { ...DEFAULT_CONFIG, ...changes };
  const network = JSON.stringify([nodes, changes]);
  const plan = { network, nodes: staked.slice(0, nodes), config };
  const epoch = ceremonies.get(network) ?? runCeremony(plan, keys.slice(0, nodes));
  ceremonies.set(network, epoch);

  const genesisHash = keccakHex(Buffer.from(network));
  const start = { nodes: staked, newcomers: staked.slice(nodes).map((n) => n.address), config };
  const schedule = (number) => ({ config: { ...config, ...governance(number) } });
  const newChain = ({ registries, transactions }: World) => {
    registries.push(new MemoryRegistry(start, schedule));
    const ledger = genesisLedger(epoch, GENESIS_TIME_MS);
    return new SimulatedChain(genesisHash, ledger, registries.at(-1), transactions);
  };
  return { genesisHash, epoch, newChain };
}

/** A network of whole nodes on a virtual clock. All that happens in it follows from its setup. */
export class World implements Tap {
  readonly setup: Setup;
  readonly genesisHash: Hash;
  readonly scheduler = new Scheduler();
  readonly random: Random;
  readonly network: Network;
  readonly checks: Checks;
  readonly nodes: SimulatedNode[] = [];
  readonly observers: Observer[] = [];
  readonly registries: MemoryRegistry[] = [];
  readonly transactions = new Map<Hash, { sender: Address; nonce: number; atMs: number }>();
  private readonly origin: Origin;
  private readonly nonces = new Map<Address, number>();

  constructor(setup: Partial<Setup> = {}, origin?: Origin) {
    this.setup = { ...DEFAULTS, ...setup };
    const { seed, nodes, newcomers, fullNodes, weather } = this.setup;
    this.origin = origin ?? simulatedOrigin(this.setup);
    this.genesisHash = this.origin.genesisHash;
    this.random = new Random(seed);
    this.network = new Network(this.scheduler, this.random, this, weather);
    this.checks = new Checks(this, this.origin.epoch);
    for (let index = 0; index < nodes + newcomers + fullNodes; index++) this.addNode(keysOf(index));
  }

  get honest(): SimulatedNode[] {
    return this.nodes.filter((node) => !node.behaviour);
  }

  /** Two runs with the same one took the same course. */
  get fingerprint(): string {
    const bytes = this.nodes.map(({ endpoint }) => endpoint.sent.bytes).join('+');
    return `${this.checks.chain.at(-1)?.hash}, ${this.scheduler.nowMs} ms, ${bytes} bytes`;
  }

  nodeAt(address: Address): SimulatedNode {
    return this.nodes.find(({ endpoint }) => endpoint.address === address);
  }

  addNode(keys: NodeKeys): SimulatedNode {
    this.nodes.push(new SimulatedNode(this, keys));
    return this.nodes.at(-1);
  }

  newChain() {
    return this.origin.newChain(this);
  }

  start(): this {
    for (const node of this.nodes) node.start();
    return this;
  }

  /** A user's next transaction, sent to one node. */
  submit(node: SimulatedNode, user: User = 'alice', fields = {}): Hash {
    const signer = typeof user === 'string' ? Signer.named(user, CHAIN_ID) : user;
    const nonce = this.nonces.get(signer.address) ?? 0;
    const { raw, hash } = signer.sign({ nonce, ...fields });
    this.nonces.set(signer.address, nonce + 1);
    this.transactions.set(hash, { sender: signer.address, nonce, atMs: this.scheduler.nowMs });
    node.submit(raw);
    return hash;
  }

  /** Throws as soon as a check fails. Says whether `done` came before the time ran out. */
  async run(durationMs: number, done = () => false): Promise<boolean> {
    const { checks, scheduler } = this;
    const stopped = await scheduler.run(
      scheduler.nowMs + durationMs,
      () => !!checks.failure || done(),
    );
    if (checks.failure) throw checks.failure;
    return stopped;
  }

  /** Whether every honest node that is up has executed every transaction, and is this far. */
  hasReached(number = 0, epoch = 0): boolean {
    return this.nodes.every(({ behaviour, isUp, chain }) => {
      if (behaviour || !isUp) return true;
      const isFarEnough = chain.number >= number && chain.ledger.epoch.number >= epoch;
      return isFarEnough && chain.executed.size === this.transactions.size;
    });
  }

  onBlock(node: SimulatedNode, outcome: Outcome): void {
    this.checks.onBlock(node, outcome);
    for (const observer of this.observers) observer.onBlock?.(node);
  }

  onSend(from, to, payload: Uint8Array): Uint8Array[] {
    const node = this.nodes[from.id];
    const honest = messagesIn(payload);
    this.checks.onMessages(node, honest);
    for (const observer of this.observers) observer.onMessages?.(node, honest);
    if (!node.behaviour) return [payload];
    const scene = { world: this, node, toOdd: to.id % 2 === 1 };
    // Were it to fetch its own forgeries, its honest core would report it.
    const messages = honest
      .filter(({ type }) => type !== 'wantProposal')
      .flatMap((message) => node.behaviour(message, scene));
    this.checks.onMessages(node, messages);
    return messages.length > 0 ? [payloadOf(messages)] : [];
  }

  onVerdict(from, to, payload: Uint8Array, verdict): void {
    if (verdict === 'reject')
      this.checks.onRejection(this.nodes[from.id], this.nodes[to.id], payload);
  }
}
