/** Random EVM programs that mostly run to their end, and leave what they computed in a log. */
import fc from 'fast-check';
import { toHex } from '../../src/encoding/hex.js';

const byte = (value: number) => value.toString(16).padStart(2, '0');

export function push(value: bigint | number): string {
  const digits = value.toString(16);
  const even = digits.length % 2 === 0 ? digits : `0${digits}`;
  return byte(0x5f + even.length / 2) + even;
}

const EDGES = [0n, 1n, 2n, 31n, 32n, 33n, 255n, 256n, 2n ** 30n, 2n ** 64n, 2n ** 255n - 1n];
/** Words made of these digits carry and borrow across limbs, and strain a long division's estimates. */
const digit = fc.constantFrom(0n, 0n, 1n, 0x7fffffffn, 0x80000000n, 0xfffffffen, 0xffffffffn);
export const word = fc.oneof(
  fc.constantFrom(...EDGES, 2n ** 255n, 2n ** 256n - 2n, 2n ** 256n - 1n),
  fc.bigInt(0n, 260n),
  fc
    .array(digit, { minLength: 1, maxLength: 8 })
    .map((all) => all.reduce((sum, each) => (sum << 32n) | each)),
  fc
    .tuple(fc.uint8Array({ minLength: 32, maxLength: 32 }), fc.nat(255))
    .map(([bytes, shift]) => BigInt(toHex(bytes)) >> BigInt(shift)),
);
const offset = fc.nat(130);

export const ARITHMETIC =
  '01 02 03 04 05 06 07 08 09 0a 0b 10 11 12 13 14 15 16 17 18 19 1a 1b 1c 1d 1e'.split(' ');

/** Logs the top of the stack, and pops it. */
export const LOG_TOP = '5f5fa1';

/**
 * Pieces that each start with a JUMPDEST and end in a jump to some piece, over several of the
 * translator's functions. Any opcode may stand in them, on a stack that starts deep enough for most.
 */
export const soup = fc
  .array(
    fc.record({
      operands: fc.array(fc.oneof(fc.nat(70), fc.constant(BigInt(`0x${'c2'.repeat(20)}`))), {
        maxLength: 3,
      }),
      opcodes: fc.array(
        fc.oneof(
          { weight: 12, arbitrary: fc.integer({ min: 0x80, max: 0x9f }).map(byte) },
          {
            weight: 12,
            arbitrary: fc.constantFrom(...ARITHMETIC, '50', '58', '5a', '59', `80${LOG_TOP}`),
          },
          {
            weight: 1,
            arbitrary: fc.uint8Array({ minLength: 1, maxLength: 1 }).map(([any]) => byte(any)),
          },
        ),
        { maxLength: 8 },
      ),
      target: fc.nat(12),
      // Always; if the top word is not zero; and the same to a target that is computed.
      jump: fc.constantFrom('', '', '56', '57', '57', '5f0157'),
    }),
    { minLength: 12, maxLength: 12 },
  )
  .map((pieces) => {
    const PIECE_BYTES = 120;
    const all = pieces.map(({ operands, opcodes, target, jump }) => {
      const leap = jump && push(PIECE_BYTES * (target + 1)) + jump;
      return `5b${operands.map(push).join('')}${opcodes.join('')}${leap}`;
    });
    return ['58'.repeat(60), ...all].map((piece) => piece.padEnd(2 * PIECE_BYTES, '5b')).join('');
  });

export function program(addresses: readonly string[]) {
  const address = fc.constantFrom(...addresses).map((hex) => push(BigInt(hex)));
  const join = (...parts: (fc.Arbitrary<string> | string)[]) =>
    fc
      .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
      .map((all) => all.join(''));
  const [anyWord, near, slot] = [word, offset, fc.nat(3)].map((each) => each.map(push));
  const value = fc.constantFrom(0, 0, 1).map(push);
  const statement = fc.oneof(
    join(anyWord, anyWord, anyWord, fc.constantFrom(...ARITHMETIC), LOG_TOP),
    join(anyWord, near, fc.constantFrom('52', '53')),
    join(near, fc.constantFrom('51', '35'), LOG_TOP),
    join(near, near, '20', LOG_TOP),
    join(
      fc.constantFrom(
        '30',
        '33',
        '34',
        '36',
        '3a',
        '41',
        '42',
        '43',
        '44',
        '47',
        '48',
        '4a',
        '58',
        '59',
        '5a',
      ),
      LOG_TOP,
    ),
    join(anyWord, anyWord, anyWord, fc.constantFrom('80', '81', '82', '90', '91', '50'), LOG_TOP),
    join(fc.oneof(value, anyWord), slot, fc.constantFrom('55', '5d')),
    join(slot, fc.constantFrom('54', '5c', '40'), LOG_TOP),
    join(address, fc.constantFrom('31', '3b', '3f'), LOG_TOP),
    join(
      near,
      near,
      near,
      near,
      value,
      address,
      push(60_000),
      fc.constantFrom('f1', 'f2'),
      LOG_TOP,
    ),
    join(near, near, near, near, address, push(60_000), fc.constantFrom('f4', 'fa'), LOG_TOP),
    join(near, near, near, fc.constantFrom('37', '39', '5e', '3e')),
    join(near, near, near, address, '3c'),
    join(anyWord, near, near, value, 'f5', LOG_TOP),
    // Jumps over an invalid opcode, unless the word is zero.
    join(anyWord, '5860060157fe5b'),
    // Creates a contract whose constructor stores a word, then ends or destroys itself.
    join(fc.constantFrom('6560015f5533ff', '6560015f550000'), '5f526006601a', value, 'f0', LOG_TOP),
  );
  const ending = fc.oneof(
    { weight: 6, arbitrary: join(near, near, 'f3') },
    { weight: 1, arbitrary: join(near, near, 'fd') },
    { weight: 1, arbitrary: join(address, 'ff') },
    { weight: 1, arbitrary: join(anyWord, fc.constantFrom('56', '51', '35', '7f01')) },
    {
      weight: 1,
      arbitrary: fc.uint8Array({ maxLength: 8 }).map((all) => [...all].map(byte).join('')),
    },
  );
  return join(
    fc.array(statement, { maxLength: 12, size: 'max' }).map((all) => all.join('')),
    ending,
  );
}
