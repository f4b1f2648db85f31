import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../columns/infer-type.js';
import { SchemaError } from '../errors.js';
import { AGGREGATES, isAggregate } from '../expressions/aggregates.js';
import { toExpression, type Column } from '../expressions/column.js';
import { defaultName } from '../expressions/describe-expression.js';
import { mapChildren, type Expression, type ResolvedCall } from '../expressions/expression.js';
import { count } from '../expressions/functions/aggregates.js';
import { callOn } from '../expressions/functions/call-on.js';
import { typeCall } from '../expressions/resolve.js';
import { quote, suggest } from '../messages.js';
import { isNumeric } from '../types/data-type.js';
import type { DataFrame } from './data-frame.js';
import { aliased, project } from './select.js';

/** Aggregate columns, or an object that gives a function's name for each column, such as `{ fare: 'avg' }`. */
export type Aggregates = (Column | readonly Column[] | Readonly<Record<string, string>>)[];

function byName(column: string, given: string): Column {
  const name = given === 'mean' ? 'avg' : given;
  if (!isAggregate(name))
    throw new SchemaError(`There is no aggregate ${quote(given)}. ${suggest(String(given), Object.keys(AGGREGATES))}`);
  return name === 'count' ? count(column) : callOn(name, [column]);
}

const unaliased = (expression: Expression): Expression =>
  expression.kind === 'alias' ? unaliased(expression.input) : expression;

/** Rows in groups, from `groupBy`. Each method gives a row for each group: its keys, then its aggregates. */
export class GroupedData {
  readonly #df: DataFrame;
  readonly #keys: readonly Expression[];

  /** @internal */
  constructor(df: DataFrame, keys: readonly Expression[]) {
    for (const key of keys) df.resolve(key);
    this.#df = df;
    this.#keys = keys;
  }

  /** Any expressions of aggregates and keys. */
  agg(...aggregates: Aggregates): DataFrame {
    const columns = aggregates
      .flat()
      .flatMap((each) =>
        isRecord(each)
          ? Object.entries(each).map(([column, name]) => byName(column, name as string))
          : (each as Column),
      );
    if (columns.length === 0) throw new SchemaError("agg needs at least one aggregate, such as avg('x').");
    return this.aggregate(columns.map(toExpression));
  }

  /** The number of rows, in a column named `count`. */
  count(): DataFrame {
    return this.agg(count().alias('count'));
  }

  /** The sums of these columns, or of all the numeric ones. */
  sum(...names: string[]): DataFrame {
    return this.#ofNumbers('sum', names);
  }

  /** The means of these columns, or of all the numeric ones. */
  avg(...names: string[]): DataFrame {
    return this.#ofNumbers('avg', names);
  }

  /** The same as `avg`. */
  mean(...names: string[]): DataFrame {
    return this.#ofNumbers('avg', names);
  }

  /** The least values of these columns, or of all the numeric ones. */
  min(...names: string[]): DataFrame {
    return this.#ofNumbers('min', names);
  }

  /** The greatest values of these columns, or of all the numeric ones. */
  max(...names: string[]): DataFrame {
    return this.#ofNumbers('max', names);
  }

  /** An aggregation of the calls that the outputs hold, and then a projection of its results. @internal */
  aggregate(outputs: readonly Expression[]): DataFrame {
    const df = this.#df;
    const keys = this.#keys.map((key) => df.resolve(key));
    const aggregates: ResolvedCall[] = [];
    const overGroups = (expression: Expression): Expression => {
      const key = this.#keys.findIndex((each) => isDeepStrictEqual(unaliased(each), expression));
      if (key >= 0) return toExpression(`key${key}`);
      if (expression.kind === 'column') {
        const { name } = df.resolve(expression).field;
        throw new SchemaError(
          `Column ${quote(name)} is neither a key of groupBy nor inside an aggregate. Group by it, or use first().`,
        );
      }
      if (expression.kind !== 'call' || !isAggregate(expression.name)) return mapChildren(expression, overGroups);
      const args = expression.args.map((arg) => df.resolve(arg).expression);
      return toExpression(
        `aggregate${aggregates.push(typeCall(expression.name, AGGREGATES[expression.name], args, df.timeZone)) - 1}`,
      );
    };
    const results = outputs.map((output) => aliased(overGroups(output), defaultName(output)));
    const fields = [
      ...keys.map(({ field }, i) => ({ ...field, name: `key${i}` })),
      ...aggregates.map(({ type }, i) => ({ name: `aggregate${i}`, type })),
    ];
    const grouped = df.derive({
      kind: 'aggregate',
      fields,
      input: df.plan,
      keys: keys.map(({ expression }) => expression),
      aggregates,
    });
    return project(grouped, [...keys.map(({ field }, i) => aliased(toExpression(`key${i}`), field.name)), ...results]);
  }

  #ofNumbers(name: string, given: readonly string[]): DataFrame {
    const numeric = this.#df.schema.fields.filter((field) => isNumeric(field.type)).map((field) => field.name);
    return this.agg((given.length > 0 ? given : numeric).map((column) => callOn(name, [column])));
  }
}
