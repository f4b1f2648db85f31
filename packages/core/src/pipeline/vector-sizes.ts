import { col, isVectorLike, suggest, type DataFrame } from '@kindling/engine';
import { Vector } from '@kindling/linalg';

const UNNAMED_SLOTS =
  'Its slots have no names. VectorAssembler names them only if it knows the size of each list or vector that it joins, ' +
  'so put a VectorSizeHint before it for each such column, or give slots by position.';

/** The cure when no slot has the wanted name. A slot without a name is '' in `names`. */
export function suggestSlot(wanted: string, names: readonly string[]): string {
  return names.some(Boolean) ? suggest(wanted, names.filter(Boolean)) : UNNAMED_SLOTS;
}

/** The size of a column's vectors: the schema's, else the first one's. Undefined if it has none. */
export async function vectorSize(df: DataFrame, name: string): Promise<number | undefined> {
  const known = df.schema.field(name).metadata?.size;
  if (known !== undefined) return known;
  const [row] = await df.select(name).filter(col(name).isNotNull()).limit(1).collect();
  return row && (row[name] instanceof Vector ? row[name].size : (row[name] as number[]).length);
}

/** The same rows, with the sizes of those of `names` that are vectors in the schema. */
export async function withVectorSizes(df: DataFrame, names: readonly string[]): Promise<DataFrame> {
  let sized = df;
  for (const { name, type, metadata } of df.schema.fields) {
    if (!names.includes(name) || !isVectorLike(type) || metadata?.size !== undefined) continue;
    const size = await vectorSize(df, name);
    if (size !== undefined) sized = sized.withColumn(name, col(name).alias(name, { ...metadata, size }));
  }
  return sized;
}
