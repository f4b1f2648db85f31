// Writes expressions as Spark does in plans and default column names.
import { formatDouble } from '@kindling/linalg';
import { typeName, type DataType } from '../types/data-type.js';
import { formatDate, formatTimestamp } from './casts/date-time.js';
import type { CallExpression, Expression, LiteralExpression } from './expression.js';

const INFIX = new Set(['+', '-', '*', '/', '%', '=', '<=>', '<', '<=', '>', '>=', 'and', 'or']);
const UPPER_CASE = new Set(
  'sqrt cbrt exp expm1 log10 log2 log1p floor ceil signum sin cos tan asin acos atan atan2 sinh cosh tanh degrees radians power'.split(
    ' ',
  ),
);
const SQL_TYPE_NAMES: Partial<Record<string, string>> = { integer: 'INT', long: 'BIGINT' };

const sqlTypeName = (type: DataType): string => SQL_TYPE_NAMES[typeName(type)] ?? typeName(type).toUpperCase();

function describeLiteral({ value, type }: LiteralExpression): string {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex').toUpperCase()}'`;
  if (type === 'date') return `DATE '${formatDate(value as number)}'`;
  if (type === 'timestamp') return `TIMESTAMP '${formatTimestamp(value as bigint, 'UTC')}'`;
  return type === 'double' ? formatDouble(value as number) : String(value);
}

function describeCase(parts: readonly string[]): string {
  const branches = parts.map((part, i) => `${i % 2 ? 'THEN' : i === parts.length - 1 ? 'ELSE' : 'WHEN'} ${part}`);
  return `CASE ${branches.join(' ')} END`;
}

function describeCall({ name, args }: CallExpression): string {
  const parts = args.map(describeExpression);
  const [first, ...rest] = parts;
  if (INFIX.has(name)) return `(${parts.join(` ${name.toUpperCase()} `)})`;
  switch (name) {
    case 'not':
      return `(NOT ${first})`;
    case 'negative':
      return `(- ${first})`;
    case 'isnull':
      return `(${first} IS NULL)`;
    case 'isnotnull':
      return `(${first} IS NOT NULL)`;
    case 'in':
      return `(${first} IN (${rest.join(', ')}))`;
    case 'like':
      return `${first} LIKE ${rest[0]}`;
    case 'when':
      return describeCase(parts);
    case 'getField':
      return `${first}.${rest[0]}`;
    case 'getItem':
      return `${first}[${rest[0]}]`;
    case 'first':
    case 'last':
      return `${name}(${first})`;
    case 'count_distinct':
      return `count(DISTINCT ${parts.join(', ')})`;
    default:
      return `${UPPER_CASE.has(name) ? name.toUpperCase() : name}(${parts.join(', ')})`;
  }
}

/** An expression as text, for plans, messages and default column names. It is never run as SQL. */
export function describeExpression(expression: Expression): string {
  switch (expression.kind) {
    case 'column':
      return expression.name;
    case 'literal':
      return describeLiteral(expression);
    case 'position':
      return 'position()';
    case 'alias':
      return `${describeExpression(expression.input)} AS ${expression.name}`;
    case 'call':
      return describeCall(expression);
    case 'apply':
      return `${expression.label ?? expression.definition.name}(${expression.inputs.map(describeExpression).join(', ')})`;
    case 'cast': {
      const input = describeExpression(expression.input);
      if (expression.mode === 'implicit') return input;
      return `${expression.mode === 'try' ? 'TRY_CAST' : 'CAST'}(${input} AS ${sqlTypeName(expression.type)})`;
    }
  }
}

/** The name that `select` gives an expression's column. A cast of a column keeps that column's name. */
export function defaultName(expression: Expression): string {
  if (expression.kind === 'alias') return expression.name;
  let inner: Expression = expression;
  while (inner.kind === 'cast') inner = inner.input;
  return inner.kind === 'column' || inner.kind === 'alias' ? inner.name : describeExpression(expression);
}
