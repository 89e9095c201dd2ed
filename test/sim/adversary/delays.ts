import { messagesIn } from '../../support/payloads.js';
import type { Endpoint } from '../network.js';
import type { SimulatedNode } from '../node.js';
import type { World } from '../world.js';

/** Which of a victim's traffic is held. */
export const TRAFFIC = {
  outgoing: (isFrom) => isFrom,
  incoming: (_, isTo) => isTo,
  /** It goes on voting, so the chain can pass a deadline that even a majority has missed. */
  'system messages': (isFrom, _, payload) =>
    isFrom && messagesIn(payload).some(({ type }) => type === 'transactions' || type === 'bodies'),
} satisfies Record<string, (isFrom: boolean, isTo: boolean, payload: Uint8Array) => boolean>;

interface Hold {
  readonly victims: readonly Endpoint[];
  readonly traffic: keyof typeof TRAFFIC;
  readonly deliveries: (() => void)[];
}

/** The adversary's hold on the network. It loses nothing: all that it holds arrives in the end. */
export class Delays {
  private readonly holds = new Set<Hold>();

  constructor(private readonly world: World) {
    world.network.intercept = (from, to, payload, deliver) => {
      const hold = [...this.holds].find(({ victims, traffic }) =>
        TRAFFIC[traffic](victims.includes(from), victims.includes(to), payload),
      );
      if (hold) hold.deliveries.push(deliver);
      else deliver();
    };
  }

  get isHolding(): boolean {
    return this.holds.size > 0;
  }

  /** Gives how to end the hold before its time. What was held then arrives in any order. */
  hold(nodes: readonly SimulatedNode[], traffic: Hold['traffic'], longestMs: number): () => void {
    const { scheduler, random } = this.world;
    const hold = { victims: nodes.map(({ endpoint }) => endpoint), traffic, deliveries: [] };
    const release = () => {
      if (!this.holds.delete(hold)) return;
      for (const deliver of hold.deliveries) scheduler.after(random.between(0, 50), deliver);
    };
    this.holds.add(hold);
    scheduler.after(longestMs, release);
    return release;
  }
}
