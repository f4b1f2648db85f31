// The parts of DuckDB's syntax tree that are read here.
import { quoteName } from '../plans/build.js';
import { refusal } from '../errors.js';

/** A node of the tree. Which members it has depends on its class or type. */
export type Syntax = Readonly<Record<Branch, SyntaxNode>> &
  Readonly<Record<Branches, readonly SyntaxNode[]>> &
  Readonly<Record<Word, string>> &
  Readonly<Record<Words, readonly string[]>> &
  Readonly<Record<string, unknown>>;

interface SyntaxNode extends Syntax {}

type Branch =
  | 'node'
  | 'left'
  | 'right'
  | 'child'
  | 'input'
  | 'lower'
  | 'upper'
  | 'subquery'
  | 'query'
  | 'value'
  | 'expression'
  | 'condition'
  | 'when_expr'
  | 'then_expr'
  | 'else_expr'
  | 'filter'
  | 'order_bys'
  | 'cast_type'
  | 'start_expr'
  | 'end_expr'
  | 'offset_expr'
  | 'default_expr'
  | 'from_table'
  | 'where_clause'
  | 'having'
  | 'limit'
  | 'offset'
  | 'cte_map';
type Branches =
  | 'statements'
  | 'children'
  | 'case_checks'
  | 'orders'
  | 'partitions'
  | 'select_list'
  | 'group_expressions'
  | 'modifiers'
  | 'map';
type Word =
  | 'class'
  | 'type'
  | 'alias'
  | 'id'
  | 'key'
  | 'identifier'
  | 'function_name'
  | 'null_order'
  | 'start'
  | 'end'
  | 'subquery_type'
  | 'relation_name'
  | 'table_name'
  | 'join_type'
  | 'ref_type'
  | 'setop_type';
type Words = 'column_names' | 'exclude_list' | 'using_columns';

/** DuckDB ignores the case of ASCII letters in names, so for Spark they are lowered everywhere. */
export const lowered = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** A name as Spark's SQL has it. */
export const nameOf = (name: string): string => quoteName(lowered(name));

/** Refuses a part of a query. */
export function unportable(what: string): never {
  throw refusal(
    `SQL with ${what}`,
    "The query is in DuckDB's dialect, and Spark lacks that or reads it otherwise. Use column expressions, or an SQLTransformer.",
  );
}

/** Refuses a node that makes use of any of these members. */
export function refuseAny(node: Syntax, members: Readonly<Record<string, string>>): void {
  for (const [member, what] of Object.entries(members)) {
    const value = node[member];
    if (Array.isArray(value) ? value.length > 0 : value) unportable(what);
  }
}

/** What a table has for a key, which is refused if there is nothing. */
export function lookUp<T>(table: Readonly<Record<string, T>>, key: string, what = key.replaceAll('_', ' ')): T {
  return Object.hasOwn(table, key) ? table[key] : unportable(what);
}
