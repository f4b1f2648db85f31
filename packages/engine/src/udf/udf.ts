import { columnFromValues } from '../columns/from-values.js';
import { valueReader, type Value } from '../columns/to-values.js';
import { messageOf, TaskError } from '../errors.js';
import { Column, toExpression, type ColumnOrName } from '../expressions/column.js';
import { quote } from '../messages.js';
import { defineColumnFunction } from '../tasks/task.js';
import type { DataType } from '../types/data-type.js';
import { parseType, type TypeLike } from '../types/parse-type.js';
import {
  needsOf,
  shipFunction,
  unpackFunction,
  type FunctionOptions,
  type ShippedFunction,
  type UserFunction,
} from './shipping.js';

/** The error for a user's function that threw on these arguments. */
export function failure({ label }: ShippedFunction, args: readonly unknown[], cause: unknown): TaskError {
  const hint = cause instanceof TypeError && /\bnull\b/.test(cause.message) ? ' A missing value arrives as null.' : '';
  return new TaskError(
    `${label}(${args.map(quote).join(', ')}) failed: ${messageOf(cause).replace(/\.$/, '')}.${hint}`,
    { cause },
  );
}

const applyUdf = defineColumnFunction(
  import.meta.url,
  'udf',
  ({ shipped, type }: { shipped: ShippedFunction; type: DataType }) => {
    const fn = unpackFunction(shipped);
    return (inputs, { numRows }) => {
      const readers = inputs.map(valueReader);
      const [args, results]: unknown[][] = [[], []];
      try {
        for (let row = 0; row < numRows; row++) {
          for (let i = 0; i < readers.length; i++) args[i] = readers[i](row);
          results.push(fn(...args));
        }
      } catch (error) {
        throw failure(shipped, args, error);
      }
      return columnFromValues(type, results, `${shipped.label}(…)`);
    };
  },
);

/**
 * Makes a column function of a JavaScript function, which runs on the executors, once for each row.
 * It gets null for a missing value, and may return null or undefined for one.
 */
export function udf(
  fn: UserFunction<Value[]>,
  returnType: TypeLike,
  options?: FunctionOptions,
): (...inputs: ColumnOrName[]) => Column {
  const [shipped, type] = [shipFunction('udf', fn, options), parseType(returnType)];
  const call = {
    kind: 'apply',
    definition: applyUdf,
    params: { shipped, type },
    type,
    label: shipped.label,
    needs: needsOf(shipped),
  } as const;
  return (...inputs) => new Column({ ...call, inputs: inputs.map(toExpression) });
}
