// A view is a table of just the columns that the query reads, under numbered names, and a SQL view that names them.
import { sqlColumns, sqlName, sqlType } from '../duckdb/sql-text.js';
import type { Field } from '../types/data-type.js';

/** The table behind the view at `index`. */
export function tableName(index: number): string {
  return `kindling_view_${index}`;
}

/** The statement that makes a view of `fields`. Its table holds those in `used`, in order, and the others are null. */
export function viewStatement(index: number, name: string, fields: readonly Field[], used: readonly string[]): string {
  sqlColumns(fields); // Refuses names that differ only in case.
  const positions = new Map(used.map((column, i) => [column, `c${i}`]));
  // A column of nothing but nulls has no type, so that it suits any function.
  const valueOf = (field: Field): string =>
    field.type === 'void' ? 'NULL' : (positions.get(field.name) ?? `NULL::${sqlType(field.type)}`);
  const columns = fields.map((field) => `${valueOf(field)} AS ${sqlName(field.name)}`);
  return `CREATE TEMP VIEW ${sqlName(name)} AS SELECT ${columns} FROM ${tableName(index)}`;
}

const QUOTED =
  /\b[eE]'(?:[^'\\]|\\.|'')*'|'(?:[^']|'')*'|"(?:[^"]|"")*"|(\$\w*\$).*?\1|--[^\n]*|\/\*.*?\*\/|`((?:[^`]|``)+)`|;/gs;

/** A query as DuckDB reads it, with Spark's `backticks` as double quotes and no semicolon at its end. */
export function duckdbText(query: string): string {
  return query.replace(QUOTED, (token, _tag, name: string | undefined, at: number) => {
    if (token === ';')
      return /^(?:[\s;]|--[^\n]*(?:\n|$)|\/\*(?:[^*]|\*(?!\/))*\*\/)*$/.test(query.slice(at)) ? '' : token;
    return name === undefined ? token : sqlName(name.replaceAll('``', '`'));
  });
}

/** A query that has passed `check`, as one that takes a LIMIT and whose columns have different names. */
export function subquery(query: string): string {
  return `SELECT * FROM (\n${duckdbText(query)}\n)`;
}
