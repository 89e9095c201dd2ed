import type { Behaviour } from './behaviour.js';

/** Claims to be far ahead, and then answers with nothing, with a gap, or with a changed delivery. */
export const falseSync: Behaviour = (message, { world }) => {
  if (message.type === 'status') return [{ ...message, head: message.head + 1000 }];
  if (message.type !== 'deliveries') return [message];
  const flipLastBit = (bytes) =>
    bytes.map((byte, at) => (at === bytes.length - 1 ? byte ^ 1 : byte));
  const { deliveries } = message;
  const lies = [[], [{ ...message, deliveries: deliveries.slice(1) }]];
  return world.random.pick([...lies, [{ ...message, deliveries: deliveries.map(flipLastBit) }]]);
};
