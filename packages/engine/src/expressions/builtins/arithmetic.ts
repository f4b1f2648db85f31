// Arithmetic. Every type is computed in doubles; only longs beyond 2^53 need bigints.
import { DataError } from '@kindling/linalg';
import type { ColumnData } from '../../columns/column-data.js';
import { isNumeric, type NumericType } from '../../types/data-type.js';
import { widestType } from '../coercion.js';
import { describeExpression } from '../describe-expression.js';
import { withNull, type Mask } from '../evaluator.js';
import type { ResolvedCall } from '../expression.js';
import { allExact, firstOutside, numberColumn, numbersOf, type LongColumn } from '../numbers.js';
import { fixed, strict, type Builtin, type Builtins, type Typing } from './builtin.js';

/** One operation. Each has a loop of its own, which the compiler can then specialise. */
interface Operation {
  doubles(out: Float64Array, a: Float64Array, b: Float64Array): void;
  longs?(a: bigint, b: bigint): bigint;
  /** What a zero as the second operand gives. */
  readonly ifZero?: 'error' | 'null';
}

/** Takes `count` numbers, and gives the widest of their types. */
export function widestNumber(count: number): Typing {
  return {
    takes: count === 1 ? 'a number' : 'two numbers',
    signature(types) {
      const widest = types.length === count ? widestType(types) : undefined;
      const result = widest === 'void' || (widest === 'string' && count === 1) ? 'double' : widest;
      return result && isNumeric(result) ? { args: types.map(() => result), result } : undefined;
    },
  };
}

/** The error for a whole number that left its type's range. */
export function overflow(call: ResolvedCall): DataError {
  const wider = call.type === 'integer' ? 'long or double' : 'double';
  return new DataError(`${describeExpression(call)} overflows its type, ${call.type}. Cast an operand to ${wider}.`);
}

function withoutZeros(call: ResolvedCall, divisors: Float64Array, given: Mask, ifZero: 'error' | 'null'): Mask {
  let valid = given;
  for (let row = divisors.indexOf(0); row >= 0; row = divisors.indexOf(0, row + 1)) {
    if (given?.[row] === 0) continue;
    if (ifZero === 'error') {
      throw new DataError(
        `${describeExpression(call)} divides by zero. Guard it with when(), or use try_divide to get null.`,
      );
    }
    valid = withNull(valid, given, divisors.length, row);
  }
  return valid;
}

function inBigints(call: ResolvedCall, operation: Operation, inputs: readonly ColumnData[], valid: Mask): ColumnData {
  const [a, b = a] = inputs.map((input) => (input as LongColumn).values);
  const values = new BigInt64Array(a.length);
  for (let row = 0; row < values.length; row++) {
    if (valid?.[row] === 0) continue;
    const result = (values[row] = operation.longs!(a[row], b[row]));
    if (values[row] !== result) throw overflow(call);
  }
  return { type: 'long', length: values.length, valid, values };
}

function arithmetic(typing: Typing, operation: Operation): Builtin {
  return strict(typing, (call) => (inputs, given, length) => {
    const type = call.type as NumericType;
    const a = numbersOf(inputs[0]);
    const b = inputs.length > 1 ? numbersOf(inputs[1]) : a;
    const valid = operation.ifZero ? withoutZeros(call, b, given, operation.ifZero) : given;
    const out = new Float64Array(length);
    operation.doubles(out, a, b);
    if (type === 'integer' && firstOutside(out, valid, -(2 ** 31), 2 ** 31 - 1) >= 0) throw overflow(call);
    const exact = type !== 'long' || (allExact(a, valid) && allExact(b, valid) && allExact(out, valid));
    return exact ? numberColumn(type, out, valid) : inBigints(call, operation, inputs, valid);
  });
}

function divide(out: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = a[i] / b[i];
}

const QUOTIENT = { ...fixed(['double', 'double'], 'double'), takes: 'two numbers' };

/** The arithmetic operators. */
export const ARITHMETIC: Builtins = {
  '+': arithmetic(widestNumber(2), {
    doubles(out, a, b) {
      for (let i = 0; i < out.length; i++) out[i] = a[i] + b[i];
    },
    longs: (a, b) => a + b,
  }),
  '-': arithmetic(widestNumber(2), {
    doubles(out, a, b) {
      for (let i = 0; i < out.length; i++) out[i] = a[i] - b[i];
    },
    longs: (a, b) => a - b,
  }),
  '*': arithmetic(widestNumber(2), {
    doubles(out, a, b) {
      for (let i = 0; i < out.length; i++) out[i] = a[i] * b[i];
    },
    longs: (a, b) => a * b,
  }),
  '/': arithmetic(QUOTIENT, { doubles: divide, ifZero: 'error' }),
  try_divide: arithmetic(QUOTIENT, { doubles: divide, ifZero: 'null' }),
  '%': arithmetic(widestNumber(2), {
    doubles(out, a, b) {
      for (let i = 0; i < out.length; i++) out[i] = a[i] % b[i];
    },
    longs: (a, b) => a % b,
    ifZero: 'error',
  }),
  negative: arithmetic(widestNumber(1), {
    doubles(out, a) {
      for (let i = 0; i < out.length; i++) out[i] = -a[i];
    },
    longs: (a) => -a,
  }),
  abs: arithmetic(widestNumber(1), {
    doubles(out, a) {
      for (let i = 0; i < out.length; i++) out[i] = Math.abs(a[i]);
    },
    longs: (a) => (a < 0n ? -a : a),
  }),
};
