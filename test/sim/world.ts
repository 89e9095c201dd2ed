import { runCeremony } from '../../src/consensus/epoch/ceremony.js';
import { genesisLedger } from '../../src/consensus/epoch/ledger.js';
import type { Snapshot } from '../../src/consensus/epoch/registry.js';
import type { Config, Epoch } from '../../src/consensus/model/epoch.js';
import type { Message } from '../../src/consensus/model/messages.js';
import { nodeKeysOf, type NodeKeys } from '../../src/consensus/model/node-keys.js';
import { keccak256, keccakHex } from '../../src/crypto/hash.js';
import type { Address, Hash } from '../../src/encoding/hex.js';
import type { Outcome } from '../../src/execution/outcome.js';
import { MemoryRegistry } from '../support/memory-registry.js';
import { messagesIn, payloadOf } from '../support/payloads.js';
import { Signer } from '../support/signer.js';
import { SimulatedChain } from './chain.js';
import { Checks } from './checks.js';
import { Network, type Tap, type Weather } from './network.js';
import { SimulatedNode } from './node.js';
import { Random } from './random.js';
import { Scheduler } from './scheduler.js';

export const CHAIN_ID = 23737;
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

/** Sees what the nodes do, at the moment that they do it. */
export interface Observer {
  onBlock?(node: SimulatedNode): void;
  onMessages?(node: SimulatedNode, messages: readonly Message[]): void;
}

const keysByIndex: NodeKeys[] = [];
const ceremonies = new Map<string, Epoch>();

function keysOf(index: number): NodeKeys {
  return (keysByIndex[index] ??= nodeKeysOf(keccak256(Buffer.from(`node ${index}`))));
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
  private readonly genesis: Snapshot & { epoch: Epoch };
  private readonly nonces = new Map<Address, number>();

  constructor(setup: Partial<Setup> = {}) {
    this.setup = { ...DEFAULTS, ...setup };
    const { seed, nodes, newcomers, fullNodes, config, weather } = this.setup;
    const founders = Array.from({ length: nodes }, (_, index) => keysOf(index));
    const network = JSON.stringify([nodes, config]);
    const identities = founders.map(({ identity }) => identity);
    const plan = { network, nodes: identities, config: { ...DEFAULT_CONFIG, ...config } };
    if (!ceremonies.has(network)) ceremonies.set(network, runCeremony(plan, founders));
    const joining = Array.from({ length: newcomers }, (_, index) => keysOf(nodes + index).identity);
    this.genesis = {
      nodes: [...identities, ...joining],
      newcomers: joining.map(({ address }) => address),
      config: plan.config,
      epoch: ceremonies.get(network),
    };
    this.genesisHash = keccakHex(Buffer.from(network));

    this.random = new Random(seed);
    this.network = new Network(this.scheduler, this.random, this, weather);
    this.checks = new Checks(this, this.genesis.epoch);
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

  newChain(): SimulatedChain {
    const { genesis, setup } = this;
    const schedule = (epoch) => ({ config: { ...genesis.config, ...setup.governance(epoch) } });
    const registry = new MemoryRegistry(genesis, schedule);
    this.registries.push(registry);
    const ledger = genesisLedger(genesis.epoch, GENESIS_TIME_MS);
    return new SimulatedChain(this.genesisHash, ledger, registry, this.transactions);
  }

  start(): this {
    for (const node of this.nodes) node.start();
    return this;
  }

  /** A user's next transaction, sent to one node. */
  submit(node: SimulatedNode, user = 'alice'): Hash {
    const signer = Signer.named(user, CHAIN_ID);
    const nonce = this.nonces.get(signer.address) ?? 0;
    const { raw, hash } = signer.sign({ nonce });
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
