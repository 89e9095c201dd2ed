/** Ordering as docs/design/ordering.md words it, with everything recounted each time. The test twin. */

const nameOf = ({ chain, height }) => `${chain}/${height}`;
const byHash = (a, b) => (a.hash < b.hash ? -1 : 1);

/** The total order of one group of chains. */
export class PlainOrder {
  waiting = [];
  pending = [];
  /** For each block that has entered, the names of all that it sees. */
  seen = new Map();
  delivered = new Set();
  closed = 0;

  constructor(readonly chains) {}

  add(block) {
    this.waiting.push(block);
    while (this.enterOne());
    const output = [];
    for (let next = this.rule(); next; next = this.rule()) output.push(this.deliver(next));
    while (this.closed === this.chains.length && this.pending.length > 0) {
      output.push(this.deliver({ mode: 'flush', blocks: this.candidates() }));
    }
    return output;
  }

  enterOne() {
    const linksOf = ({ chain, height, acks }) =>
      [...acks, ...(height > 0 ? [{ chain, height: height - 1 }] : [])].map(nameOf);
    const block = this.waiting.find((each) => linksOf(each).every((name) => this.seen.has(name)));
    if (!block) return false;
    const further = linksOf(block).flatMap((name) => [...this.seen.get(name)]);
    this.seen.set(nameOf(block), new Set([nameOf(block), ...further]));
    this.waiting = this.waiting.filter((each) => each !== block);
    this.pending.push(block);
    if (block.last) this.closed++;
    return true;
  }

  heads() {
    return this.chains.flatMap((chain) => this.pending.find((each) => each.chain === chain) ?? []);
  }

  candidates() {
    return this.heads().filter(({ acks }) => acks.every((ack) => this.delivered.has(nameOf(ack))));
  }

  rule() {
    const size = this.chains.length;
    const phi = Math.floor((2 * size) / 3) + 1;
    const heads = this.heads();
    const candidates = this.candidates();
    const unknown = size - heads.length;
    const sees = (a, b) => this.seen.get(nameOf(a)).has(nameOf(b));
    const wins = (a, b) => heads.filter((head) => sees(head, a) && !sees(head, b)).length;
    const chainsSeeing = (b) => new Set(this.pending.filter((a) => sees(a, b)).map((a) => a.chain));

    const blocks = candidates.filter((b) =>
      candidates.every((a) => a === b || wins(a, b) < phi - unknown),
    );
    if (unknown === 0) return { mode: 'normal', blocks };
    const early =
      candidates.every((b) => blocks.includes(b) || blocks.some((a) => wins(a, b) >= phi)) &&
      blocks.some((a) => heads.filter((head) => sees(head, a)).length >= phi) &&
      blocks.every((b) => chainsSeeing(b).size >= size - phi);
    return early ? { mode: 'early', blocks } : undefined;
  }

  deliver({ mode, blocks }) {
    for (const block of blocks) this.delivered.add(nameOf(block));
    this.pending = this.pending.filter((block) => !blocks.includes(block));
    return { mode, blocks: blocks.toSorted(byHash) };
  }
}

/** A whole closed lattice: orders and times each group by itself, then sorts the lot. */
export function plainCompaction({ chains, groups }, startMs, blocks) {
  const all = [];
  for (let group = 0; group < groups; group++) {
    const members = Array.from({ length: chains }, (_, i) => i).filter((i) => i % groups === group);
    const order = new PlainOrder(members);
    const vector = new Map(members.map((chain) => [chain, startMs]));
    let timeMs = startMs;
    for (const block of blocks.filter(({ chain }) => members.includes(chain))) {
      for (const { mode, blocks: set } of order.add(block)) {
        const timestampsMs = set.map(({ chain, timestampMs }) => {
          vector.set(chain, timestampMs);
          const sorted = [...vector.values()].sort((a, b) => a - b);
          return (timeMs = Math.max(timeMs, sorted[Math.ceil(sorted.length / 2) - 1]));
        });
        all.push({ blocks: set, timestampsMs, flushed: mode === 'flush' });
      }
    }
  }
  // The sort is stable, so equal times stay in the order of their groups.
  all.sort((a, b) => a.timestampsMs.at(-1) - b.timestampsMs.at(-1));
  let timeMs = startMs;
  return all.map((each) => ({
    ...each,
    timestampsMs: each.timestampsMs.map((own) => (timeMs = Math.max(timeMs, own))),
  }));
}
