// `map`, `flatMap` and `filter` with a function of the whole row.
import { DataError } from '@kindling/linalg';
import { booleanColumn, type Batch } from '../columns/column-data.js';
import { batchFromRows } from '../columns/from-values.js';
import { isRecord } from '../columns/infer-type.js';
import { valueReader, type Value } from '../columns/to-values.js';
import { toExpression } from '../expressions/column.js';
import type { Expression } from '../expressions/expression.js';
import type { DataFrame } from '../frames/data-frame.js';
import { quote, quoteList } from '../messages.js';
import { loadDefinitions } from '../tasks/definition.js';
import { defineColumnFunction, defineTask } from '../tasks/task.js';
import type { Field } from '../types/data-type.js';
import { parseSchema, type SchemaLike } from '../types/parse-type.js';
import { needsOf, shipFunction, unpackFunction, type FunctionOptions, type ShippedFunction } from './shipping.js';
import { failure } from './udf.js';

interface MapArgs {
  readonly shipped: ShippedFunction;
  readonly method: 'map' | 'flatMap';
  readonly fields: readonly Field[];
}

/** Calls a function on each row of a batch, and hands on its result. Rows are made one at a time, so they die young. */
function forEachRow(
  shipped: ShippedFunction,
  fn: (row: Value) => unknown,
  batch: Batch,
  take: (result: unknown, index: number) => void,
): void {
  const read = valueReader({ type: 'struct', length: batch.numRows, names: batch.names, children: batch.columns });
  let index = 0;
  try {
    for (; index < batch.numRows; index++) take(fn(read(index)), index);
  } catch (error) {
    throw failure(shipped, [read(index)], error);
  }
}

function listed(result: unknown): Iterable<unknown> {
  if (typeof result === 'object' && result !== null && Symbol.iterator in result) return result as Iterable<unknown>;
  throw new Error(`it returned ${quote(result)}, but flatMap needs a list of rows`);
}

const mapBatch = defineTask(import.meta.url, 'map', async (batch: Batch, { shipped, method, fields }: MapArgs) => {
  await loadDefinitions(needsOf(shipped));
  const rows: unknown[] = [];
  forEachRow(shipped, unpackFunction(shipped), batch, (result) => {
    if (method === 'map') rows.push(result);
    else for (const row of listed(result)) rows.push(row);
  });
  const names = new Set(fields.map((field) => field.name));
  for (const row of rows) {
    if (!isRecord(row))
      throw new DataError(
        `The function given to ${method} made ${quote(row)}. Make each row an object, such as ({ x: 1 }).`,
      );
    for (const name in row) {
      if (!names.has(name))
        throw new DataError(
          `The function given to ${method} made a row with ${quote(name)}, but the schema has only ${quoteList([...names])}.`,
        );
    }
  }
  return batchFromRows(fields, rows as object[]);
});

const testRows = defineColumnFunction(
  import.meta.url,
  'predicate',
  ({ shipped, names }: { shipped: ShippedFunction; names: readonly string[] }) => {
    const fn = unpackFunction(shipped);
    return (columns, { numRows }) => {
      const kept = new Uint8Array(numRows);
      forEachRow(shipped, fn, { numRows, names, columns }, (result, index) => {
        // A promise is truthy, so it would keep every row.
        if (result instanceof Promise) throw new Error('it returned a promise, but it must return its result directly');
        kept[index] = result ? 1 : 0;
      });
      return booleanColumn(kept);
    };
  },
);

/** Each row through a function that gives one row, or for `flatMap` any number. */
export function mapRows(
  df: DataFrame,
  method: MapArgs['method'],
  fn: unknown,
  schema: SchemaLike,
  options?: FunctionOptions,
): DataFrame {
  const [shipped, fields] = [shipFunction(method, fn, options), parseSchema(schema)];
  return df.mapBatches(mapBatch, { shipped, method, fields }, fields);
}

/** Whether a function of the row, whose columns are `names`, gives a truthy value. */
export function rowPredicate(fn: unknown, names: readonly string[], options?: FunctionOptions): Expression {
  const shipped = shipFunction('filter', fn, options);
  const call = {
    kind: 'apply',
    definition: testRows,
    type: 'boolean',
    label: shipped.label,
    needs: needsOf(shipped),
  } as const;
  return { ...call, params: { shipped, names }, inputs: names.map(toExpression) };
}
