/** Random EVM programs that mostly run to their end, and leave what they computed in a log. */
import fc from 'fast-check';

const byte = (value: number) => value.toString(16).padStart(2, '0');

export function push(value: bigint | number): string {
  const digits = value.toString(16);
  const even = digits.length % 2 === 0 ? digits : `0${digits}`;
  return byte(0x5f + even.length / 2) + even;
}

const EDGES = [0n, 1n, 2n, 31n, 32n, 33n, 255n, 256n, 2n ** 30n, 2n ** 64n, 2n ** 255n - 1n];
export const word = fc.oneof(
  fc.constantFrom(...EDGES, 2n ** 255n, 2n ** 256n - 2n, 2n ** 256n - 1n),
  fc.bigInt(0n, 2n ** 256n - 1n),
);
const offset = fc.nat(130);

export const ARITHMETIC = '01 02 03 04 05 06 07 0b 10 11 12 13 14 15 16 17 18 19 1a 1b 1c 1d'.split(
  ' ',
);

/** Logs the top of the stack, and pops it. */
export const LOG_TOP = '5f5fa1';

export function program(addresses: readonly string[]) {
  const address = fc.constantFrom(...addresses).map((hex) => push(BigInt(hex)));
  const join = (...parts: (fc.Arbitrary<string> | string)[]) =>
    fc
      .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
      .map((all) => all.join(''));
  const [anyWord, near, slot] = [word, offset, fc.nat(3)].map((each) => each.map(push));
  const value = fc.constantFrom(0, 0, 1).map(push);
  const statement = fc.oneof(
    join(anyWord, anyWord, fc.constantFrom(...ARITHMETIC), LOG_TOP),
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
