// Conversions between a matrix's three forms: entries, indexed rows and blocks.
import { defineTask, doublesOf, doublesToLongs, doubleColumn, mixedSizes, quote, vectorsOf } from '@kindling/engine';
import type { Batch, ColumnData, DataFrame, Field } from '@kindling/engine';
import { DataError, type RowBlock } from '@kindling/linalg';
import { assembleRows, groupEntries } from './assemble.js';
import { entriesOfRows, extentOfEntries, joinEntries, regroupEntries, sliceEntries, sortByKey } from './entries.js';
import type { Entries, Grid } from './entries.js';
import { Parts } from './parts.js';
import { settleShape, shapeText, type Shape } from './shape.js';

/** One block of a BlockMatrix. A block that is left out holds zeros. */
export interface Block {
  readonly blockRow: number;
  readonly blockCol: number;
  readonly rows: RowBlock;
}

const MAX_VECTOR_SIZE = 2 ** 31 - 1;

function indicesIn(batch: Batch, column: number): Float64Array {
  const indices = doublesOf(batch.columns[column]);
  const wrong = indices.find((index) => !Number.isSafeInteger(index) || index < 0);
  if (wrong === undefined) return indices;
  const found = Number.isNaN(wrong) ? 'NaN or a missing value' : wrong;
  throw new DataError(
    `Column ${quote(batch.names[column])} has ${found}, but a matrix's indices are whole numbers from 0.`,
  );
}

function checkNoNull(batch: Batch, column: number): ColumnData {
  if (!batch.columns[column].valid?.includes(0)) return batch.columns[column];
  throw new DataError(
    `Column ${quote(batch.names[column])} has a null, which a matrix cannot hold. Filter such rows out.`,
  );
}

const longColumn = (indices: Float64Array): ColumnData => ({
  type: 'long',
  length: indices.length,
  values: doublesToLongs(indices),
});

const readEntries = defineTask(import.meta.url, 'matrices.readEntries', (batch: Batch, _args: undefined): Entries => {
  return { i: indicesIn(batch, 0), j: indicesIn(batch, 1), value: doublesOf(checkNoNull(batch, 2)) };
});

const readRows = defineTask(import.meta.url, 'matrices.readRows', (batch: Batch, size: number): Entries => {
  const [indices, rows] = [indicesIn(batch, 0), vectorsOf(checkNoNull(batch, 1))];
  if (rows.length > 0 && rows.size !== size) throw mixedSizes(size, rows.size);
  return entriesOfRows(rows, (row) => indices[row], 0);
});

const writeEntries = defineTask(
  import.meta.url,
  'matrices.writeEntries',
  ({ i, j, value }: Entries, _args: undefined): Batch => {
    return {
      numRows: i.length,
      names: ['i', 'j', 'value'],
      columns: [longColumn(i), longColumn(j), doubleColumn(value)],
    };
  },
);

const writeRows = defineTask(import.meta.url, 'matrices.writeRows', (entries: Entries, size: number): Batch => {
  const { ids, sorted, starts } = groupEntries(entries, entries.i);
  return {
    numRows: ids.length,
    names: ['index', 'vector'],
    columns: [longColumn(ids), assembleRows(sorted, starts, 0, size)],
  };
});

const toBlocks = defineTask(import.meta.url, 'matrices.toBlocks', (entries: Entries, layout: Grid & Shape): Block[] => {
  const { rowsPerBlock, colsPerBlock, numRows, numCols } = layout;
  const across = Math.ceil(numCols / colsPerBlock);
  const cells = entries.i.map(
    (i, at) => Math.floor(i / rowsPerBlock) * across + Math.floor(entries.j[at] / colsPerBlock),
  );
  const { ids, sorted, starts } = groupEntries(entries, cells);
  return Array.from(ids, (cell, rank) => {
    const [blockRow, blockCol] = [Math.floor(cell / across), cell % across];
    const [firstRow, firstCol] = [blockRow * rowsPerBlock, blockCol * colsPerBlock];
    const own = sliceEntries(sorted, starts[rank], starts[rank + 1]);
    const byRow = sortByKey(
      own,
      new Int32Array(own.i.map((i) => i - firstRow)),
      Math.min(rowsPerBlock, numRows - firstRow),
    );
    return {
      blockRow,
      blockCol,
      rows: assembleRows(byRow, byRow.starts, firstCol, Math.min(colsPerBlock, numCols - firstCol)),
    };
  });
});

const fromBlocks = defineTask(import.meta.url, 'matrices.fromBlocks', (blocks: Block[], args: Grid) =>
  joinEntries(
    blocks.map(({ blockRow, blockCol, rows }) =>
      entriesOfRows(rows, (row) => blockRow * args.rowsPerBlock + row, blockCol * args.colsPerBlock),
    ),
  ),
);

const dropZeros = defineTask(import.meta.url, 'matrices.dropZeros', (entries: Entries, _args: undefined) => {
  const { starts, ...sorted } = sortByKey(
    entries,
    new Int32Array(entries.value.map((value) => Number(value === 0))),
    2,
  );
  return sliceEntries(sorted, 0, starts[1]);
});

/** The entries in a DataFrame's three columns. */
export function entriesOfFrame(df: DataFrame, given: Partial<Shape>): Parts<Entries> {
  return new Parts(df, async (job) => {
    const parts = job.hold(await df.partitions().mapPartitions(readEntries, undefined).cache({ signal: job.signal }));
    return { parts, ...settleShape(given, await parts.treeAggregate(extentOfEntries, undefined)) };
  });
}

/** The entries in a DataFrame's two columns, of indices and vectors, with one of 0 for each row of zeros. */
export function entriesOfIndexedRows(
  df: DataFrame,
  declared: () => Promise<Partial<Shape> & { numCols: number }>,
): Parts<Entries> {
  return new Parts(df, async (job) => {
    const given = await declared();
    const parts = job.hold(await df.partitions().mapPartitions(readRows, given.numCols).cache({ signal: job.signal }));
    return { parts, ...settleShape(given, await parts.treeAggregate(extentOfEntries, undefined)) };
  });
}

/** The entries of blocks, with one of 0 for each row of zeros in a block. */
export function entriesOfBlocks(blocks: Parts<Block[]>, { rowsPerBlock, colsPerBlock }: Grid): Parts<Entries> {
  return blocks.derive(({ parts }) => parts.mapPartitions(fromBlocks, { rowsPerBlock, colsPerBlock }));
}

/** The entries that are not 0. */
export function nonzeroEntries(entries: Parts<Entries>): Parts<Entries> {
  return entries.derive(({ parts }) => parts.mapPartitions(dropZeros, undefined));
}

/** A DataFrame of `i`, `j` and `value`. */
export function frameOfEntries(entries: Parts<Entries>): DataFrame {
  const fields: Field[] = [
    { name: 'i', type: 'long' },
    { name: 'j', type: 'long' },
    { name: 'value', type: 'double' },
  ];
  return entries.session
    .fromPartitions(entries.dataset.mapPartitions(writeEntries, undefined), fields)
    .withSignal(entries.signal);
}

/** A DataFrame of `index` and `vector`, in order of index, with a row for each index that has an entry. */
export function frameOfRows(entries: Parts<Entries>): DataFrame {
  const batches = entries.derive(async (opened, job) => {
    const { numCols } = opened;
    if (numCols > MAX_VECTOR_SIZE)
      throw new DataError(`A ${shapeText(opened)} matrix has too many columns for its rows to be vectors.`);
    return (await regroupEntries(job, opened, { rowsPerBlock: 1, colsPerBlock: numCols })).mapPartitions(
      writeRows,
      numCols,
    );
  });
  const fields: Field[] = [
    { name: 'index', type: 'long' },
    { name: 'vector', type: 'vector' },
  ];
  return entries.session.fromPartitions(batches.dataset, fields).withSignal(entries.signal);
}

/** The blocks that have an entry. */
export function blocksOfEntries(entries: Parts<Entries>, grid: Grid): Parts<Block[]> {
  return entries.derive(async (opened, job) => {
    const { numRows, numCols } = opened;
    if (!Number.isSafeInteger(Math.ceil(numRows / grid.rowsPerBlock) * Math.ceil(numCols / grid.colsPerBlock))) {
      throw new DataError(
        `A ${shapeText(opened)} matrix has too many blocks to number. Use larger blocks, or renumber its indices.`,
      );
    }
    return (await regroupEntries(job, opened, grid)).mapPartitions(toBlocks, { ...grid, numRows, numCols });
  });
}
