// Comparisons and tests for null and NaN.
import { booleanColumn, type ColumnData } from '../../columns/column-data.js';
import type { DataType } from '../../types/data-type.js';
import { widestType } from '../coercion.js';
import { numbersOf, wordsOf } from '../numbers.js';
import { fixed, strict, total, type Builtin, type Builtins, type Typing } from './builtin.js';
import { comparatorOf } from './ordering.js';

const FITS_A_DOUBLE = new Set<string>(['double', 'float', 'integer', 'date', 'boolean']);

/** Takes `min` to `max` values that have a type in common, which is also the result's unless that is given. */
export function commonTyped(takes: string, min: number, max: number, result?: DataType): Typing {
  return {
    takes,
    signature(types) {
      const widest = types.length >= min && types.length <= max ? widestType(types) : undefined;
      return widest && { args: types.map(() => widest), result: result ?? widest };
    },
  };
}

/** 1 in the rows where the two are equal. */
export function equalRows(left: ColumnData, right: ColumnData): Uint8Array {
  const out = new Uint8Array(left.length);
  if (FITS_A_DOUBLE.has(left.type)) {
    const a = numbersOf(left);
    const b = numbersOf(right);
    for (let i = 0; i < out.length; i++) out[i] = +(a[i] === b[i]) | (+(a[i] !== a[i]) & +(b[i] !== b[i]));
  } else if (left.type === 'long' || left.type === 'timestamp') {
    const a = wordsOf(left);
    const b = wordsOf(right);
    for (let i = 0; i < out.length; i++) out[i] = +(a[2 * i] === b[2 * i]) & +(a[2 * i + 1] === b[2 * i + 1]);
  } else {
    const compare = comparatorOf(left, right);
    for (let i = 0; i < out.length; i++) out[i] = +(compare(i, i) === 0);
  }
  return out;
}

/** 1 in the rows where the first is below the second, or the opposite if `flip` is 1. */
function lessRows(left: ColumnData, right: ColumnData, flip: 0 | 1): Uint8Array {
  const out = new Uint8Array(left.length);
  if (FITS_A_DOUBLE.has(left.type)) {
    const a = numbersOf(left);
    const b = numbersOf(right);
    // "Not at least b" is also true when b is NaN, which is right unless a is NaN too.
    for (let i = 0; i < out.length; i++) out[i] = (+!(a[i] >= b[i]) & +(a[i] === a[i])) ^ flip;
  } else if (left.type === 'long' || left.type === 'timestamp') {
    const a = wordsOf(left);
    const b = wordsOf(right);
    // A low word that is less borrows one from the high words.
    for (let i = 0; i < out.length; i++)
      out[i] = +(a[2 * i + 1] - +(a[2 * i] >>> 0 < b[2 * i] >>> 0) < b[2 * i + 1]) ^ flip;
  } else {
    const compare = comparatorOf(left, right);
    for (let i = 0; i < out.length; i++) out[i] = +(compare(i, i) < 0) ^ flip;
  }
  return out;
}

const PAIR = commonTyped('two values that can be compared', 2, 2, 'boolean');
const ANY_VALUE = commonTyped('one value', 1, 1, 'boolean');

const comparison = (compute: (left: ColumnData, right: ColumnData) => Uint8Array): Builtin =>
  strict(PAIR, () => (inputs, valid) => booleanColumn(compute(inputs[0], inputs[1]), valid));

const presence = ({ valid, length }: ColumnData): Uint8Array => valid ?? new Uint8Array(length).fill(1);

/** The comparison operators. */
export const COMPARISON: Builtins = {
  '=': comparison(equalRows),
  '<': comparison((left, right) => lessRows(left, right, 0)),
  '>': comparison((left, right) => lessRows(right, left, 0)),
  '>=': comparison((left, right) => lessRows(left, right, 1)),
  '<=': comparison((left, right) => lessRows(right, left, 1)),
  '<=>': total(PAIR, ([left, right]) => {
    const [out, a, b] = [equalRows(left, right), presence(left), presence(right)];
    for (let i = 0; i < out.length; i++) out[i] = a[i] & b[i] ? out[i] : +(a[i] === b[i]);
    return booleanColumn(out);
  }),
  isnotnull: total(ANY_VALUE, ([input]) => booleanColumn(presence(input))),
  isnull: total(ANY_VALUE, ([{ valid }], length) => {
    const out = new Uint8Array(length);
    if (valid) for (let i = 0; i < length; i++) out[i] = valid[i] ^ 1;
    return booleanColumn(out);
  }),
  isnan: total({ ...fixed(['double'], 'boolean'), takes: 'a number' }, ([input], length) => {
    const [out, numbers, present] = [new Uint8Array(length), numbersOf(input), presence(input)];
    for (let i = 0; i < length; i++) out[i] = +(numbers[i] !== numbers[i]) & present[i];
    return booleanColumn(out);
  }),
};
