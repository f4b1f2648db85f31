// A table of factors as Spark shows and saves it: the columns `id` and `features`.
import { arrayOf, batchOf, firstNull, quote, sliceRows, takeRows, valueReader } from '@kindling/engine';
import type { Batch, ColumnData, Field } from '@kindling/engine';
import type { StageReader } from '../persistence/stage-reader.js';
import { reshapeRows, widthOf, type FactorTable } from './factors.js';
import { ascendingRows } from './ids/id-columns.js';
import { indexIds, locateIds, type IdColumn } from './ids/id-index.js';

const BATCH_ROWS = 8192;

/** The columns of a table. */
export function factorFields({ index }: FactorTable): Field[] {
  return [
    { name: 'id', type: index.ids.type },
    { name: 'features', type: arrayOf('float') },
  ];
}

/** The rows of a table. */
export function* factorBatches(table: FactorTable): Generator<Batch> {
  const { index, rank, factors } = table;
  const width = widthOf(rank);
  for (let start = 0; start < index.ids.length; start += BATCH_ROWS) {
    const length = Math.min(BATCH_ROWS, index.ids.length - start);
    const values = reshapeRows(factors.subarray(start * width, (start + length) * width), width, rank);
    const offsets = Int32Array.from({ length: length + 1 }, (_, row) => row * rank);
    const features: ColumnData = {
      type: 'array',
      length,
      offsets,
      items: { type: 'float', length: values.length, values },
    };
    yield batchOf(factorFields(table), [sliceRows(index.ids, start, start + length), features], length);
  }
}

/** Reads a saved table, whose rows may be in any order. */
export async function readFactors(saved: StageReader, folder: string, rank: number): Promise<FactorTable> {
  const { batch } = await saved.table(folder);
  const [ids, features] = ['id', 'features'].map((name) => batch.columns[batch.names.indexOf(name)]);
  if (
    !['integer', 'long', 'string'].includes(ids?.type) ||
    features?.type !== 'array' ||
    features.items.type !== 'float'
  ) {
    throw saved.damaged(`${folder}/ does not have the columns id and features, a list of floats`);
  }
  const { values } = features.items;
  if ([ids, features, features.items].some((column) => firstNull(column) >= 0) || !values.every(Number.isFinite)) {
    throw saved.damaged(`${folder}/ holds a null, NaN or infinite value`);
  }
  if (features.offsets.some((offset, row) => offset !== row * rank)) {
    throw saved.damaged(`${folder}/ has a factor whose length is not the rank, ${rank}`);
  }
  const order = ascendingRows(ids as IdColumn);
  const index = indexIds(takeRows(ids, order) as IdColumn);
  const repeated = locateIds(index, index.ids).findIndex((position, row) => position !== row);
  if (repeated >= 0) throw saved.damaged(`${folder}/ has the id ${quote(valueReader(index.ids)(repeated))} twice`);
  return { index, rank, factors: reshapeRows(values, rank, widthOf(rank), order) };
}
