/**
 * The cheapest ways that we know to delay a stranger's payment. Each takes `senders` and how many
 * transactions each sends, and gives what they send, in order.
 */
import { ETHER, GWEI } from './signer.js';

const SINK = `0x${'51'.repeat(20)}`;

function each(senders, count, fieldsOf) {
  return senders.flatMap((sender) =>
    Array.from({ length: count }, (_, nonce) =>
      sender.sign({ nonce, tip: 0n, ...fieldsOf(nonce) }),
    ),
  );
}

export const FLOOD_BALANCE = 1000n * ETHER;

/** `blockGas` is the block's gas limit, and the base fee is 1 gwei. Senders hold FLOOD_BALANCE. */
export const FLOODS = {
  "a whole block's gas limit": (senders, count, blockGas) =>
    each(senders, count, () => ({ gas: blockGas, feeCap: 10n * GWEI })),

  'gas limits just under the block': (senders, count, blockGas) =>
    each(senders, count, (nonce) => ({ gas: blockGas - 21_000 * (nonce % 4), feeCap: 10n * GWEI })),

  'payments behind a whole block': (senders, count, blockGas) =>
    each(senders, count, (nonce) => ({ gas: nonce === 0 ? blockGas : 21_000 })),

  /** The first burns enough gas to raise the base fee above what the others offer. */
  'fee caps at the base fee': ([burner, ...senders], count, blockGas) => [
    burner.sign({ nonce: 0, to: '0x', data: '0xfe', gas: blockGas }),
    ...each(senders, count, () => ({ feeCap: GWEI })),
  ],

  'nonce gaps': (senders, count) => each(senders, count, (nonce) => ({ nonce: nonce + 1 })),

  /** A rival for the first nonce, which `spendTwice` gives, takes the coins that these count on. */
  'a balance spent twice': (senders, count) => each(senders, count, () => ({})),
};

export function spendTwice(senders) {
  const value = FLOOD_BALANCE - 21_000n * 2n * GWEI;
  return each(senders, 1, () => ({ to: SINK, value, feeCap: 2n * GWEI }));
}
