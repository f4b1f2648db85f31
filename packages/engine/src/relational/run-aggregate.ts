// Keys and arguments are computed on the executors, by Spark's rules. DuckDB groups and adds them on one thread,
// in the order of the rows, so that sums are the same to the bit every time.
import { isDeepStrictEqual } from 'node:util';
import { DataError } from '@kindling/linalg';
import { sqlType } from '../duckdb/sql-text.js';
import type { AggregateName } from '../expressions/aggregates.js';
import { describeExpression } from '../expressions/describe-expression.js';
import type { ResolvedCall } from '../expressions/expression.js';
import type { AggregatePlan } from '../plan/plan.js';
import type { PartitionSet } from '../scheduler/partition-set.js';
import { numbered, receive, sendTable, withConnection, type Run } from './exchange.js';

/** DuckDB refuses NaN and the infinities in a spread, where Spark gives NaN. */
const spread = (name: string, fewest: number) => (x: string) =>
  `CASE WHEN count(${x}) < ${fewest} THEN NULL WHEN bool_and(isfinite(${x})) ` +
  `THEN ${name}(CASE WHEN isfinite(${x}) THEN ${x} END) ELSE 'NaN'::DOUBLE END`;

const present = (...columns: string[]): string =>
  `FILTER (WHERE ${columns.map((x) => `${x} IS NOT NULL`).join(' AND ')})`;

const AGGREGATE_SQL: Record<AggregateName, (...columns: string[]) => string> = {
  count: (x) => `count(${x})`,
  count_distinct: (...columns) => `count(DISTINCT (${columns})) ${present(...columns)}`,
  sum: (x) => `sum(${x})`,
  avg: (x) => `sum(${x}) / count(${x})`,
  // The mean of the two middle values, which stays infinite where interpolation would give NaN.
  median: (x) => `quantile_disc(${x}, 0.5) / 2 + quantile_disc(${x}, -0.5) / 2`,
  stddev: spread('stddev_samp', 2),
  stddev_pop: spread('stddev_pop', 1),
  variance: spread('var_samp', 2),
  var_pop: spread('var_pop', 1),
  min: (x) => `min(${x})`,
  max: (x) => `max(${x})`,
  first: (x, ignoreNulls) => `arg_min${ignoreNulls ? '' : '_null'}(${x}, rowid)`,
  last: (x, ignoreNulls) => `arg_max${ignoreNulls ? '' : '_null'}(${x}, rowid)`,
  collect_list: (x) => `coalesce(list(${x} ORDER BY rowid) ${present(x)}, [])`,
  collect_set: (x) => `coalesce(list(DISTINCT ${x} ORDER BY ${x}) ${present(x)}, [])`,
};

/** The arguments that are data. A false "ignore nulls" is dropped, and a true one stands for itself. */
function argumentsOf({ name, args }: ResolvedCall): ResolvedCall['args'] {
  const [value, flag] = args;
  return (name === 'first' || name === 'last') && !(flag?.kind === 'literal' && flag.value) ? [value] : args;
}

function toError(message: string): DataError {
  if (message.includes('INT128'))
    return new DataError('A sum of whole numbers overflows its type, long. Cast the column to double.');
  const isSpread = /(STDDEV|VAR)\w* is out of range/.test(message);
  return new DataError(isSpread ? 'A variance is too large for a double. Scale the column down first.' : message);
}

/** Computes these columns of an aggregation. */
export function runAggregate(run: Run, plan: AggregatePlan, columns: readonly string[]): Promise<PartitionSet> {
  const { keys } = plan;
  const sent = [...keys];
  const byText = new Map<string, number>();
  const columnFor = (arg: (typeof sent)[number]): string => {
    const text = describeExpression(arg);
    if (!isDeepStrictEqual(sent[byText.get(text) ?? -1], arg)) byText.set(text, sent.push(arg) - 1);
    return `c${byText.get(text)}`;
  };
  const wanted = new Set(columns);
  const fields = plan.fields.filter(({ name }) => wanted.has(name));
  const outputs = fields.map((field) => {
    const i = plan.fields.indexOf(field);
    // Adding zero turns -0 into 0, as Spark does with keys.
    if (i < keys.length)
      return field.type === 'double' || field.type === 'float' ? `c${i} + 0::${sqlType(field.type)}` : `c${i}`;
    const call = plan.aggregates[i - keys.length];
    return `CAST(${AGGREGATE_SQL[call.name as AggregateName](...argumentsOf(call).map(columnFor))} AS ${sqlType(field.type)})`;
  });
  const keyNames = keys.map((_, i) => `c${i}`);
  const grouping = keys.length > 0 ? `GROUP BY ${keyNames} ORDER BY ${keyNames}` : '';
  const query = `SELECT ${outputs.length > 0 ? outputs : 'count(*)'} FROM input ${grouping}`;
  const comparesValues = plan.aggregates.some(({ name }) => name === 'count_distinct' || name === 'collect_set');
  return withConnection(run, { sealed: true, toError }, async (connection) => {
    await sendTable(run, connection, 'input', numbered(plan.input, sent), comparesValues ? Infinity : keys.length);
    return receive(run, await connection.query(query), fields, columns);
  });
}
