// Choosing, adding, renaming and dropping columns.
import { isRecord } from '../columns/infer-type.js';
import { SchemaError } from '../errors.js';
import { isAggregate } from '../expressions/aggregates.js';
import { col, toExpression, type Column, type ColumnOrName } from '../expressions/column.js';
import { defaultName, describeExpression } from '../expressions/describe-expression.js';
import { nodesOf, type CallExpression, type Expression } from '../expressions/expression.js';
import { quote } from '../messages.js';
import { isArrayType, typeName } from '../types/data-type.js';
import type { DataFrame } from './data-frame.js';

/** Columns or their names, one by one or in lists. */
export type Columns = (ColumnOrName | readonly ColumnOrName[])[];

/** `name`, or a longer one if that is taken. */
export function unusedName(name: string, taken: readonly string[]): string {
  return taken.includes(name) ? unusedName(`${name}_`, taken) : name;
}

/** An expression under a name. */
export function aliased(input: Expression, name: string): Expression {
  return { kind: 'alias', input, name };
}

function expandStar(df: DataFrame, expression: Expression): Expression[] {
  if (expression.kind !== 'column' || df.schema.has(expression.name)) return [expression];
  if (expression.name === '*') return df.columns.map(toExpression);
  if (!expression.name.endsWith('.*')) return [expression];
  const struct = col(expression.name.slice(0, -2));
  const { type } = df.resolve(struct.expression).field;
  if (typeof type === 'string' || type.kind !== 'struct')
    throw new SchemaError(`${quote(expression.name)} needs a struct, but ${struct} is ${typeName(type)}.`);
  return type.fields.map(({ name }) => struct.getField(name).alias(name).expression);
}

/** The expressions of some columns, with stars spelled out. */
export function expressionsOf(df: DataFrame, columns: Columns): Expression[] {
  return columns.flat().flatMap((column) => expandStar(df, toExpression(column)));
}

/** One column for each row-wise expression. */
export function project(df: DataFrame, wanted: readonly Expression[]): DataFrame {
  const columns = wanted.map((expression) => df.resolve(expression));
  const [fields, expressions] = [columns.map(({ field }) => field), columns.map(({ expression }) => expression)];
  return df.derive({ kind: 'project', fields, input: df.plan, expressions });
}

function explodeIn(expression: Expression): CallExpression | undefined {
  if (expression.kind === 'alias') return explodeIn(expression.input);
  return expression.kind === 'call' && expression.name === 'explode' && expression.args.length === 1
    ? expression
    : undefined;
}

/** As `project`, but one of the expressions may be an `explode`. */
function projectOrExplode(df: DataFrame, wanted: readonly Expression[]): DataFrame {
  const index = wanted.findIndex(explodeIn);
  if (index < 0) return project(df, wanted);
  const [list] = explodeIn(wanted[index])!.args;
  const column = unusedName('item', df.columns);
  const { plan: input } = project(df, [...df.columns.map(toExpression), aliased(list, column)]);
  const { type } = input.fields.at(-1)!;
  if (!isArrayType(type))
    throw new SchemaError(`explode takes an array, but ${describeExpression(list)} is ${typeName(type)}.`);
  const exploded = df.derive({
    kind: 'explode',
    input,
    column,
    fields: [...df.schema.fields, { name: column, type: type.element }],
  });
  const name = wanted[index].kind === 'alias' ? defaultName(wanted[index]) : 'col';
  return project(exploded, wanted.with(index, aliased(toExpression(column), name)));
}

/** As `project`. Aggregates among the expressions make one row of all the rows. */
export function select(df: DataFrame, wanted: readonly Expression[]): DataFrame {
  const aggregates = wanted.some(
    (each) => each.kind !== 'column' && nodesOf(each).some((node) => node.kind === 'call' && isAggregate(node.name)),
  );
  return aggregates ? df.groupBy().aggregate(wanted) : projectOrExplode(df, wanted);
}

/** Adds columns, or replaces those of the same names. */
export function withColumns(df: DataFrame, columns: Readonly<Record<string, Column>>): DataFrame {
  if (!isRecord(columns))
    throw new SchemaError(`withColumns takes an object of columns by name, not ${quote(columns)}.`);
  const names = new Set([...df.columns, ...Object.keys(columns)]);
  const expressionOf = (name: string): Expression =>
    Object.hasOwn(columns, name) ? aliased(toExpression(columns[name]), name) : toExpression(name);
  return projectOrExplode(df, [...names].map(expressionOf));
}

/** The same columns under these names. */
export function renamed(df: DataFrame, names: readonly string[]): DataFrame {
  const { columns } = df;
  if (names.length !== columns.length)
    throw new SchemaError(`There are ${columns.length} columns, but ${names.length} names were given.`);
  return project(
    df,
    columns.map((name, i) => (name === names[i] ? col(name) : col(name).alias(names[i])).expression),
  );
}

/** Every column but these. */
export function without(df: DataFrame, columns: Columns): DataFrame {
  const dropped = new Set(columns.flat().map((column) => describeExpression(toExpression(column))));
  return project(df, df.columns.filter((name) => !dropped.has(name)).map(toExpression));
}
