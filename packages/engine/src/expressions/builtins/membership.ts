// Tests for a value among others. Where it is not found but some of the others are null, the answer is null.
import { booleanColumn, type ArrayColumn, type BooleanColumn, type ColumnData } from '../../columns/column-data.js';
import { encodeDictionary } from '../../columns/strings.js';
import { arrayOf, isArrayType } from '../../types/data-type.js';
import { widestType } from '../coercion.js';
import { bothMasks, type Mask } from '../evaluator.js';
import type { ResolvedExpression, Scalar } from '../expression.js';
import { numbersOf } from '../numbers.js';
import { strict, type Builtin, type Builtins } from './builtin.js';
import { commonTyped, equalRows } from './comparison.js';
import { comparatorOf } from './ordering.js';

const SET_TYPES = new Set<unknown>(['string', 'double', 'integer', 'long']);

/** The list as a set, if it is all constants of a type that a JavaScript Set compares as Spark does. */
function constantSet(list: readonly ResolvedExpression[]): Set<Scalar> | undefined {
  const values = new Set<Scalar>();
  for (const item of list) {
    const literal = item.kind === 'cast' && item.input.type === 'integer' ? item.input : item;
    if (literal.kind !== 'literal' || literal.value === null || !SET_TYPES.has(item.type)) return undefined;
    // A long beyond 2^53 is no safe integer as a double, so it cannot equal one by rounding.
    if (item.type === 'long' && !Number.isSafeInteger(Number(literal.value))) return undefined;
    values.add(item.type === 'string' ? String(literal.value) : Number(literal.value));
  }
  return list.length > 0 ? values : undefined;
}

function inSet(column: ColumnData, set: Set<Scalar>): Uint8Array {
  const found = new Uint8Array(column.length);
  if (column.type === 'string') {
    const { values, codes } = encodeDictionary(column);
    const flags = Uint8Array.from(values, (value) => +set.has(value));
    for (let row = 0; row < found.length; row++) found[row] = codes[row] < 0 ? 0 : flags[codes[row]];
  } else {
    const values = numbersOf(column);
    for (let row = 0; row < found.length; row++) found[row] = +set.has(values[row]);
  }
  return found;
}

function outcome(found: Uint8Array, complete: Mask, valid: Mask): BooleanColumn {
  return booleanColumn(
    found,
    bothMasks(
      valid,
      complete?.map((flag, row) => flag | found[row]),
    ),
  );
}

const isIn: Builtin = {
  ...commonTyped('values that can be compared', 1, Infinity, 'boolean'),
  compile(call, [value, ...list]) {
    const set = constantSet(call.args.slice(1));
    return (batch, context, active) => {
      const column = value(batch, context, active);
      if (set) return booleanColumn(inSet(column, set), column.valid);
      const found = new Uint8Array(batch.numRows);
      let complete: Mask;
      for (const evaluate of list) {
        const item = evaluate(batch, context, bothMasks(active, column.valid));
        const equal = bothMasks(equalRows(column, item), item.valid)!;
        for (let row = 0; row < found.length; row++) found[row] |= equal[row];
        complete = bothMasks(complete, item.valid);
      }
      return outcome(found, complete, list.length > 0 ? column.valid : undefined);
    };
  },
};

const arrayContains = strict(
  {
    takes: 'an array, and a value of the type of its items',
    signature([list, item, ...rest]) {
      const element = item && rest.length === 0 && isArrayType(list) ? widestType([list.element, item]) : undefined;
      return element && { args: [arrayOf(element), element], result: 'boolean' };
    },
  },
  () => (inputs, valid, length) => {
    const { offsets, items } = inputs[0] as ArrayColumn;
    const compare = comparatorOf(items, inputs[1]);
    const [found, complete] = [new Uint8Array(length), items.valid && new Uint8Array(length).fill(1)];
    for (let row = 0; row < length; row++) {
      for (let at = offsets[row]; at < offsets[row + 1] && !found[row]; at++) {
        if (complete && items.valid![at] === 0) complete[row] = 0;
        else found[row] = +(compare(at, row) === 0);
      }
    }
    return outcome(found, complete, valid);
  },
);

/** `isin` and `array_contains`. */
export const MEMBERSHIP: Builtins = { in: isIn, array_contains: arrayContains };
