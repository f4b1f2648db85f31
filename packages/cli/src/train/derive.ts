import { SQLTransformer } from '@kindling/core';

/** A column's name in Spark's SQL. */
export function sqlName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/** The stage, if any is needed, that adds columns given as expressions. It works row by row, and Spark can load it. */
export function deriveColumns(expressions: Readonly<Record<string, string>>): SQLTransformer[] {
  const items = Object.entries(expressions).map(([name, expression]) => `${expression} AS ${sqlName(name)}`);
  return items.length === 0 ? [] : [new SQLTransformer({ statement: `SELECT *, ${items.join(', ')} FROM __THIS__` })];
}
