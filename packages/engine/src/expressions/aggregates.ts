// The functions that reduce a group of rows to one value, and the types that they take and give.
import { arrayOf, type DataType } from '../types/data-type.js';
import { fixed, type Typing } from './builtins/builtin.js';

function ofAny(result: (type: DataType) => DataType, most = 1): Typing {
  return {
    takes: most === 1 ? 'one column' : 'one or more columns',
    signature: (types) =>
      types.length >= 1 && types.length <= most ? { args: types, result: result(types[0]) } : undefined,
  };
}

const STATISTIC = { ...fixed(['double'], 'double'), takes: 'a column of numbers' };

const SUM: Typing = {
  takes: STATISTIC.takes,
  signature: (types) =>
    (types[0] === 'integer' || types[0] === 'long' ? fixed([types[0]], 'long') : STATISTIC).signature(types, []),
};

const PICK: Typing = {
  takes: 'a column, and whether to ignore nulls',
  signature: (types, [, ignoreNulls]) =>
    !ignoreNulls || ignoreNulls.kind === 'literal'
      ? fixed([types[0], 'boolean'], types[0], 1).signature(types, [])
      : undefined,
};

/** The aggregate functions, by Spark's names. */
export const AGGREGATES = {
  count: ofAny(() => 'long'),
  count_distinct: ofAny(() => 'long', Infinity),
  sum: SUM,
  avg: STATISTIC,
  median: STATISTIC,
  stddev: STATISTIC,
  stddev_pop: STATISTIC,
  variance: STATISTIC,
  var_pop: STATISTIC,
  min: ofAny((type) => type),
  max: ofAny((type) => type),
  first: PICK,
  last: PICK,
  collect_list: ofAny(arrayOf),
  collect_set: ofAny(arrayOf),
} as const satisfies Record<string, Typing>;

/** The name of an aggregate function. */
export type AggregateName = keyof typeof AGGREGATES;

/** Whether a function reduces many rows to one value. */
export function isAggregate(name: string): name is AggregateName {
  return Object.hasOwn(AGGREGATES, name);
}
