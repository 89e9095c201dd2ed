/**
 * Knuth's Algorithm D on 32-bit digits in the scratch area. It takes the dividend's size in bytes,
 * needs a zero digit above the dividend and a divisor that is not zero, and leaves the remainder in
 * place of the dividend. Positions and sizes are in bytes.
 */
import {
  I32,
  i32,
  I64,
  i64,
  returning,
  type Code,
  type FunctionWriter,
  type Local,
} from './assembler.js';
import { SCRATCH, WORD_BYTES } from './layout.js';
import { LOW_HALF, storeLimbs, ZERO } from './words.js';

const { dividend: U, divisor: V, quotient: Q } = SCRATCH;
const DIGIT = 4;

const digit = (number: number, position: Code): Code => i64.load32(position, number);
const join = (high: Code, low: Code): Code => i64.or(i64.shl(high, 32n), low);

export function longDivide(f: FunctionWriter): void {
  const m = f.param(0);
  const n = f.local(I32, i32.const(WORD_BYTES));
  const step = (position: Local, by: number): void =>
    f.set(position, i32.add(position, i32.const(by)));
  const i = f.local(I32);
  const eachDigit = (body: () => void): void => {
    f.set(i, i32.const(0));
    f.while(i32.ltU(i, n), () => {
      body();
      step(i, DIGIT);
    });
  };

  f.while(i64.eqz(digit(V - DIGIT, n)), () => step(n, -DIGIT));
  f.while(i32.and(i32.ne(m, i32.const(0)), i64.eqz(digit(U - DIGIT, m))), () => step(m, -DIGIT));
  storeLimbs(f, i32.const(0), Q, ZERO);
  f.if(i32.ltU(m, n), () => f.emit(returning()));

  // With the divisor's top bit set, an estimate from the leading digits is at most two too large.
  const shift = f.local(I64, i64.sub(i64.clz(digit(V - DIGIT, n)), 32n));
  const normalize = (number: number, top: Code): void => {
    f.set(i, top);
    f.while(i32.gtS(i, i32.const(-1)), () => {
      const shifted = i64.shl(join(digit(number, i), digit(number - DIGIT, i)), shift);
      f.emit(i64.store32(i, number, i64.shrU(shifted, 32n)));
      step(i, -DIGIT);
    });
  };
  normalize(V, i32.sub(n, i32.const(DIGIT)));
  normalize(U, m);

  const [first, second] = [
    f.local(I64, digit(V - DIGIT, n)),
    f.local(I64, digit(V - 2 * DIGIT, n)),
  ];
  const [estimate, rest, carry, sum] = [f.local(I64), f.local(I64), f.local(I64), f.local(I64)];
  const j = f.local(I32, i32.sub(m, n));
  const [top, place] = [i32.add(j, n), i32.add(j, i)];
  f.while(i32.gtS(j, i32.const(-1)), () => {
    const leading = f.temporary(join(digit(U, top), digit(U - DIGIT, top)));
    f.set(estimate, i64.divU(leading, first));
    f.set(rest, i64.sub(leading, i64.mul(estimate, first)));
    const exceeds = i64.gtU(i64.mul(estimate, second), join(rest, digit(U - 2 * DIGIT, top)));
    f.while(i32.or(i64.gtU(estimate, LOW_HALF), exceeds), (end) => {
      f.set(estimate, i64.sub(estimate, 1n));
      f.set(rest, i64.add(rest, first));
      f.branchIf(end, i64.gtU(rest, LOW_HALF));
    });

    f.set(carry, 0n);
    eachDigit(() => {
      const product = f.temporary(i64.add(i64.mul(estimate, digit(V, i)), carry));
      f.set(sum, i64.sub(digit(U, place), i64.and(product, LOW_HALF)));
      f.emit(i64.store32(place, U, sum));
      f.set(carry, i64.add(i64.shrU(product, 32n), i64.shrU(sum, 63n)));
    });

    // Seldom, the estimate is still one too large.
    f.if(i64.ltU(digit(U, top), carry), () => {
      f.set(estimate, i64.sub(estimate, 1n));
      f.set(sum, 0n);
      eachDigit(() => {
        f.set(sum, i64.add(i64.shrU(sum, 32n), i64.add(digit(U, place), digit(V, i))));
        f.emit(i64.store32(place, U, sum));
      });
    });
    f.emit(i64.store32(top, U, 0n), i64.store32(j, Q, estimate));
    step(j, -DIGIT);
  });

  eachDigit(() =>
    f.emit(i64.store32(i, U, i64.shrU(join(digit(U + DIGIT, i), digit(U, i)), shift))),
  );
}
