// Tells one data set from another, so that a checkpoint is never resumed on other rows.
import { createHash, type Hash } from 'node:crypto';
import { booleanColumn, defineTask, takeRows, trueRows } from '@kindling/engine';
import type { Batch, ColumnData, DataFrame } from '@kindling/engine';

function addColumn(hash: Hash, whole: ColumnData): void {
  let column = whole;
  hash.update(`${whole.type}:${whole.length}:`);
  if (whole.valid?.includes(0)) {
    // What lies under a null is arbitrary.
    hash.update(whole.valid);
    column = takeRows(whole, trueRows(booleanColumn(whole.valid)));
  }
  if ('size' in column) hash.update(`${column.size}:`);
  if ('offsets' in column) hash.update(column.offsets);
  if ('indices' in column) hash.update(column.indices);
  if ('values' in column) hash.update(column.values);
  if ('bytes' in column) hash.update(column.bytes);
  if ('items' in column) addColumn(hash, column.items);
  if ('children' in column) for (const child of column.children) addColumn(hash, child);
}

const digestBatch = defineTask(import.meta.url, 'checkpoints.digest', (batch: Batch): string => {
  const hash = createHash('sha256');
  for (const column of batch.columns) addColumn(hash, column);
  return hash.digest('hex');
});

/** A digest of some columns: their values, their categories and where the partitions end. It reads the data once. */
export async function digestData(df: DataFrame, names: readonly string[]): Promise<string> {
  const selected = df.select(...names);
  const digests = await selected.partitions().mapPartitions(digestBatch, undefined).collect();
  const categories = selected.schema.fields.map(({ metadata }) =>
    (metadata?.slots ?? [metadata?.attribute]).map((attribute) => attribute?.numCategories ?? 0),
  );
  return createHash('sha256')
    .update(JSON.stringify([categories, digests]))
    .digest('hex');
}
