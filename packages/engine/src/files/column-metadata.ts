// Keeps what feature stages recorded about columns in a file's key-value metadata.
import type { Field, Metadata } from '../types/data-type.js';

/** The key, in a Parquet footer or an Arrow schema. */
export const COLUMN_METADATA_KEY = 'kindling.columns';

/** The columns' metadata as JSON, if any has some. */
export function encodeColumnMetadata(fields: readonly Field[]): string | undefined {
  const entries = fields.flatMap(({ name, metadata }) => (metadata ? [[name, metadata]] : []));
  return entries.length > 0 ? JSON.stringify(entries) : undefined;
}

/** The fields with their metadata put back. The data is sound without it, so text that cannot be parsed is ignored. */
export function withColumnMetadata(fields: readonly Field[], json: string | undefined): Field[] {
  try {
    const saved = new Map<string, Metadata>(JSON.parse(json ?? '[]'));
    return fields.map((field) => (saved.has(field.name) ? { ...field, metadata: saved.get(field.name) } : field));
  } catch {
    return [...fields];
  }
}
