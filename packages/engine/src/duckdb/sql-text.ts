// The only ways by which names, text and types become SQL.
import { SchemaError } from '../errors.js';
import { quote } from '../messages.js';
import { isMatrixStruct, VECTOR_STRUCT } from '../types/spark-structs.js';
import type { DataType, Field } from '../types/data-type.js';

const SQL_TYPES: Record<Exclude<DataType, object | 'vector'>, string> = {
  binary: 'BLOB',
  boolean: 'BOOLEAN',
  date: 'DATE',
  double: 'DOUBLE',
  float: 'FLOAT',
  integer: 'INTEGER',
  long: 'BIGINT',
  string: 'VARCHAR',
  timestamp: 'TIMESTAMPTZ',
  void: 'INTEGER',
};

/** A table or column name as a quoted identifier. */
export function sqlName(name: string): string {
  if (name === '' || name.includes('\0')) {
    throw new SchemaError(`The name ${quote(name)} cannot be used in SQL or Parquet. Rename it.`);
  }
  return `"${name.replaceAll('"', '""')}"`;
}

/** Text as a literal, for the places where DuckDB takes no parameter. */
export function sqlString(text: string): string {
  const parts = text.split('\0').map((part) => `'${part.replaceAll("'", "''")}'`);
  return parts.length === 1 ? parts[0] : `(${parts.join(' || chr(0) || ')})`;
}

/** Paths as a list for DuckDB's readers, which would otherwise expand them as patterns. */
export function sqlPaths(paths: readonly string[]): string {
  return `[${paths.map((path) => sqlString(path.replace(/[*?[]/g, '[$&]'))).join(', ')}]`;
}

/** `name TYPE, ...`, as in CREATE TABLE. With `tagged`, the first field is the one-byte tag of a vector or matrix. */
export function sqlColumns(fields: readonly Field[], tagged = false): string {
  const seen = new Map<string, string>();
  for (const { name } of fields) {
    const folded = name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
    if (seen.has(folded)) {
      throw new SchemaError(
        `The names ${quote(seen.get(folded))} and ${quote(name)} differ only in case, which SQL and Parquet ignore. Rename one.`,
      );
    }
    seen.set(folded, name);
  }
  return fields
    .map(({ name, type }, i) => `${sqlName(name)} ${tagged && i === 0 ? 'TINYINT' : sqlType(type)}`)
    .join(', ');
}

/** The DuckDB type that holds a column. Vectors are Spark's VectorUDT struct. */
export function sqlType(type: DataType): string {
  if (type === 'vector') return `STRUCT(${sqlColumns(VECTOR_STRUCT.fields, true)})`;
  if (typeof type === 'string') return SQL_TYPES[type];
  if (type.kind === 'array')
    return type.entries ? `MAP(${type.entries.map(sqlType).join(', ')})` : `${sqlType(type.element)}[]`;
  return `STRUCT(${sqlColumns(type.fields, isMatrixStruct(type))})`;
}
