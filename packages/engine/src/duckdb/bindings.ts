// DuckDB's C API, loaded on first use. Its object wrapper would add sixty modules to start-up and a value to every cell.
import { createRequire } from 'node:module';
import type * as Bindings from '@duckdb/node-bindings';

export type { Connection, Database, DataChunk, LogicalType, PreparedStatement, Result } from '@duckdb/node-bindings';
export type { Type as TypeId, Vector as DuckVector } from '@duckdb/node-bindings';

let loaded: typeof Bindings | undefined;

/** The native module. */
export function duckdb(): typeof Bindings {
  return (loaded ??= createRequire(import.meta.url)('@duckdb/node-bindings') as typeof Bindings);
}

/** DuckDB stores a string in this many bytes: its length, then the text itself or a prefix and a pointer. */
export const STRING_BYTES = 16;

/** The longest string that is stored in place. */
export const INLINE_BYTES = 12;
