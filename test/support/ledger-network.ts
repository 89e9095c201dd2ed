import assert from 'node:assert/strict';
import { recoverShare } from '../../src/consensus/dkg/transcript.js';
import { runCeremony } from '../../src/consensus/epoch/ceremony.js';
import { ledgerChanges, updateLedger } from '../../src/consensus/epoch/ledger-parts.js';
import { applyDelivery, genesisLedger, type Ledger } from '../../src/consensus/epoch/ledger.js';
import { readMessage, signMessage } from '../../src/consensus/epoch/messages.js';
import { Participant } from '../../src/consensus/epoch/participant.js';
import { crsSetOf, type Config } from '../../src/consensus/model/epoch.js';
import type { NodeKeys } from '../../src/consensus/model/node-keys.js';
import { statementBytes } from '../../src/consensus/model/statement.js';
import { sign } from '../../src/crypto/ecdsa.js';
import { keccak256, keccakHex } from '../../src/crypto/hash.js';
import { verifyThreshold } from '../../src/crypto/threshold.js';
import { ZERO_HASH } from '../../src/encoding/hex.js';
import { MemoryRegistry } from './memory-registry.js';
import { committeeSigner, TEST_CONFIG, testNodes } from './node-keys.js';

export const GENESIS_HASH = keccakHex(Buffer.from('ledger tests'));
const MAX_STEPS = 2000;

/** Gets a message that a node owes, and gives what it says instead: undefined for nothing. */
export type Misbehaviour = (message, ledger: Ledger) => object | undefined;

export const absent: Misbehaviour = () => undefined;

export function silentIn(...types: string[]): Misbehaviour {
  return (message) => (types.includes(message.type) ? undefined : message);
}

/** Nodes around one ledger, without agreement: each step delivers whatever they all owe. */
export class LedgerNetwork {
  readonly nodes: NodeKeys[];
  readonly registry: MemoryRegistry;
  readonly misbehaviours = new Map<number, Misbehaviour>();
  /** Every state so far. */
  readonly history: Ledger[] = [];
  ledger: Ledger;
  stepMs = 500;
  private participants: Participant[] = [];
  private readonly disk = new Map<string, Uint8Array>();

  /** The first `founders` of the stakers are the genesis validators. */
  constructor(stakers: number, founders = stakers, changes: Partial<Config> = {}) {
    this.nodes = testNodes(stakers);
    const config = { ...TEST_CONFIG, protocolVersion: 1, ...changes };
    const nodes = this.nodes.map((keys) => keys.identity);
    const plan = { network: 'test', nodes: nodes.slice(0, founders), config };
    const newcomers = nodes.slice(founders).map(({ address }) => address);
    this.registry = new MemoryRegistry({ nodes, config, newcomers });
    this.commit(genesisLedger(runCeremony(plan, this.nodes.slice(0, founders)), 0));
    this.restart();
  }

  /** Every node forgets all but its seed and the stored ledger, and may come back upgraded. */
  restart(versions: number[] = []): void {
    this.ledger = updateLedger(undefined, this.disk);
    this.participants = this.nodes.map(
      (keys, i) => new Participant(GENESIS_HASH, keys, versions[i]),
    );
  }

  address(node: number) {
    return this.nodes[node].identity.address;
  }

  /** The members of a committee or session, as indexes into `nodes`. */
  indexes({ members }): number[] {
    return members.map(({ address }) =>
      this.nodes.findIndex((n) => n.identity.address === address),
    );
  }

  sign(node: number, body, epoch = this.ledger.epoch.number): Uint8Array {
    return signMessage(GENESIS_HASH, this.nodes[node], epoch, body);
  }

  owed(): Uint8Array[] {
    return this.participants.flatMap((participant, node) => {
      const duties = participant.duties(this.ledger);
      const misbehave = this.misbehaviours.get(node);
      if (misbehave === undefined) return duties;
      const bodies = duties.map((raw) => misbehave(readMessage(GENESIS_HASH, raw), this.ledger));
      return bodies.filter(Boolean).map((body) => this.sign(node, body));
    });
  }

  /** The next delivery, with only the fields that the ledger reads. */
  inputFor(systemMessages: Uint8Array[], proposers = []) {
    const { epoch, next, closing, timeMs } = this.ledger;
    const number = this.history.length;
    const parentHash = keccakHex(Buffer.from(`block ${number - 1}`));
    const delivery = {
      number,
      epoch: epoch.number,
      blocks: proposers.map((proposer) => ({ proposer })),
      timestampsMs: [timeMs + this.stepMs],
    };
    const seal = {
      signature: keccak256(Buffer.from(`seal ${number}`)),
      nextKey: closing ? crsSetOf(next).publicKey : undefined,
    };
    return { genesisHash: GENESIS_HASH, parentHash, sealed: { delivery, seal }, systemMessages };
  }

  async step(systemMessages = this.owed(), proposers = []): Promise<void> {
    this.commit(
      await applyDelivery(this.ledger, this.inputFor(systemMessages, proposers), this.registry),
    );
  }

  async until(isDone: (ledger: Ledger) => unknown): Promise<Ledger> {
    for (let steps = 0; !isDone(this.ledger); steps++) {
      assert(steps < MAX_STEPS, 'the ledger is stuck');
      await this.step();
    }
    return this.ledger;
  }

  async nextEpoch() {
    const { number } = this.ledger.epoch;
    return (await this.until(({ epoch }) => epoch.number > number)).epoch;
  }

  /** Runs to the next epoch, and checks that every key is new and that every member can use it. */
  async workingEpoch() {
    const old = crsSetOf(this.ledger.epoch).publicKey;
    const epoch = await this.nextEpoch();
    for (const committee of epoch.committees) {
      assert.notDeepEqual(committee.publicKey, old);
      for (const i of this.indexes(committee)) assert(recoverShare(committee, this.nodes[i]));
      const signature = committeeSigner(committee, this.nodes.toReversed())(old);
      assert(verifyThreshold(committee.publicKey, old, signature));
    }
    return epoch;
  }

  private commit(ledger: Ledger): void {
    for (const [name, part] of ledgerChanges(this.ledger, ledger)) this.disk.set(name, part);
    this.ledger = ledger;
    this.history.push(ledger);
  }
}

/** Two conflicting votes of one node. `changes` alter the second. */
export function doubleVote(keys: NodeKeys, vote = {}, changes = {}, genesisHash = GENESIS_HASH) {
  const signed = (fields) => {
    const statement = statementBytes(genesisHash, { kind: 'commit', epoch: 0, ...fields });
    return { statement, signature: sign(keccak256(statement), keys.secretKey) };
  };
  return {
    first: signed({ ...vote, value: ZERO_HASH }),
    second: signed({ ...vote, value: GENESIS_HASH, ...changes }),
  };
}
