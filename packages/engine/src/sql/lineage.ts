// Finds the columns that a query hands on unchanged, so that they keep their metadata. In doubt, they lose it.
import { isDeepStrictEqual } from 'node:util';
import { sameType, type Field } from '../types/data-type.js';
import { foldCase } from './catalog.js';

interface SyntaxNode {
  readonly class?: string;
  readonly type?: unknown;
  readonly alias?: string;
  readonly column_names?: readonly string[];
  readonly replace_list?: readonly { readonly key: string }[];
  readonly rename_list?: readonly unknown[];
  readonly column_name_alias?: readonly string[];
  readonly aliases?: readonly string[];
}

/** Nodes that can give a column other values, or another name, without an alias on an expression. */
const isOpaque = (node: SyntaxNode): boolean =>
  ['SET_OPERATION_NODE', 'RECURSIVE_CTE_NODE', 'PIVOT', 'SHOW_REF'].includes(node.type as string) ||
  [node.rename_list, node.column_name_alias, node.aliases].some((list) => list?.length) ||
  (node.class === 'STAR' && Object.values(node).includes(true));

/** A query's columns, with the metadata of the view's column that each one is. `tree` is DuckDB's syntax tree. */
export function withMetadata(fields: readonly Field[], tree: string, sources: readonly Field[]): Field[] {
  const nodes: SyntaxNode[] = [];
  JSON.parse(tree, (_, value: unknown) => (typeof value === 'object' && value !== null && nodes.push(value), value));
  if (nodes.some(isOpaque) || !nodes.some((node) => node.type === 'SELECT_NODE')) return [...fields];

  // Each name that the query defines, with the column that it stands for, or null if it is computed.
  const definitions = nodes.flatMap((node): [string, string | null][] => {
    if (node.replace_list) return node.replace_list.map(({ key }) => [foldCase(key), null]);
    if (!node.class || !node.alias) return [];
    return [[foldCase(node.alias), node.class === 'COLUMN_REF' ? foldCase(node.column_names!.at(-1)!) : null]];
  });
  return fields.map((field) => {
    const names = new Set<string | null>([foldCase(field.name)]);
    for (const name of names) for (const [alias, origin] of definitions) if (alias === name) names.add(origin);
    const origins = sources.filter(({ name }) => names.has(foldCase(name)));
    const metadata = origins[0]?.metadata;
    const agree = origins.every(
      (origin) => sameType(origin.type, field.type) && isDeepStrictEqual(origin.metadata, metadata),
    );
    return metadata && agree && !names.has(null) ? { ...field, metadata } : field;
  });
}
