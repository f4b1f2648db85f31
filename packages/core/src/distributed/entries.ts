// A matrix as lists of entries, the form through which every conversion goes. To regroup entries, each partition
// sorts its own by destination, and each destination then reads its share of every partition in place.
import {
  concatArrays,
  defineAggregator,
  defineTask,
  gatherPartitions,
  startsOf,
  type Dataset,
  type Job,
} from '@kindling/engine';
import { DenseMatrix, rowStart, type RowBlock } from '@kindling/linalg';
import type { Opened } from './parts.js';
import { checkLocalSize, type Shape } from './shape.js';

/** Entries in any order. Those at one position add up. */
export interface Entries {
  readonly i: Float64Array;
  readonly j: Float64Array;
  readonly value: Float64Array;
}

/** Entries go to the same destination if they are in the same cell of a grid with cells of this size. */
export interface Grid {
  readonly rowsPerBlock: number;
  readonly colsPerBlock: number;
}

interface Routed extends Entries {
  readonly starts: number[];
}

/** Room for `count` entries. */
function emptyEntries(count: number): Entries {
  return { i: new Float64Array(count), j: new Float64Array(count), value: new Float64Array(count) };
}

/** The entries from `start` up to `end`, uncopied. */
export function sliceEntries({ i, j, value }: Entries, start: number, end: number): Entries {
  return { i: i.subarray(start, end), j: j.subarray(start, end), value: value.subarray(start, end) };
}

/** Lists of entries, one after another. */
export function joinEntries(lists: readonly Entries[]): Entries {
  const join = (key: keyof Entries): Float64Array =>
    concatArrays([new Float64Array(0), ...lists.map((list) => list[key])]);
  return { i: join('i'), j: join('j'), value: join('value') };
}

/** The entries in order of their keys, which are below `count`, and where each key starts. Equal keys keep their order. */
export function sortByKey({ i, j, value }: Entries, keys: Int32Array, count: number): Routed {
  const counts = new Array<number>(count).fill(0);
  for (let at = 0; at < keys.length; at++) counts[keys[at]]++;
  const starts = startsOf(counts);
  const [next, sorted] = [[...starts], emptyEntries(keys.length)];
  for (let at = 0; at < keys.length; at++) {
    const to = next[keys[at]]++;
    sorted.i[to] = i[at];
    sorted.j[to] = j[at];
    sorted.value[to] = value[at];
  }
  return { ...sorted, starts };
}

/** A block's values other than 0. A row of zeros gives one entry of 0, so that it is not lost. */
export function entriesOfRows(rows: RowBlock, indexOf: (row: number) => number, firstCol: number): Entries {
  const { values } = rows;
  const indices = rows.type === 'sparse' ? rows.indices : undefined;
  const { i, j, value } = emptyEntries(values.length + rows.length);
  let count = 0;
  for (let row = 0; row < rows.length; row++) {
    const [index, first, start, end] = [indexOf(row), count, rowStart(rows, row), rowStart(rows, row + 1)];
    for (let at = start; at < end; at++) {
      if (values[at] === 0) continue;
      j[count] = firstCol + (indices ? indices[at] : at - start);
      value[count++] = values[at];
    }
    if (count === first && rows.size > 0) j[count++] = firstCol;
    i.fill(index, first, count);
  }
  return sliceEntries({ i, j, value }, 0, count);
}

/** The least size that holds the entries. */
export const extentOfEntries = defineAggregator(import.meta.url, 'matrices.extent', {
  add({ i, j }: Entries, _args: undefined): Shape {
    const above = (indices: Float64Array): number => indices.reduce((most, index) => Math.max(most, index + 1), 0);
    return { numRows: above(i), numCols: above(j) };
  },
  merge: (left, right) => ({
    numRows: Math.max(left.numRows, right.numRows),
    numCols: Math.max(left.numCols, right.numCols),
  }),
});

const route = defineTask(
  import.meta.url,
  'matrices.route',
  (
    entries: Entries,
    { rowsPerBlock, colsPerBlock, numRows, numCols, count }: Grid & Shape & { count: number },
  ): Routed => {
    const across = Math.ceil(numCols / colsPerBlock);
    const share = count / (across * Math.ceil(numRows / rowsPerBlock));
    const keys = new Int32Array(entries.i.length);
    for (let at = 0; at < keys.length; at++) {
      const cell = Math.floor(entries.i[at] / rowsPerBlock) * across + Math.floor(entries.j[at] / colsPerBlock);
      keys[at] = Math.min(cell * share, count - 1);
    }
    return sortByKey(entries, keys, count);
  },
);

const receive = defineTask(import.meta.url, 'matrices.receive', (all: Routed[], _args: undefined, { partition }) =>
  joinEntries(all.map((routed) => sliceEntries(routed, routed.starts[partition], routed.starts[partition + 1]))),
);

/** Every destination reads every partition, so their number is kept from growing with the data. */
const MAX_DESTINATIONS = 64;

/** The same entries, with each cell of the grid in one partition, and the partitions in the grid's row-major order. */
export async function regroupEntries(
  job: Job,
  { parts, numRows, numCols }: Opened<Entries>,
  grid: Grid,
): Promise<Dataset<Entries>> {
  const count = Math.min(parts.numPartitions, MAX_DESTINATIONS);
  const everyPart = Array.from({ length: parts.numPartitions }, (_, index) => index);
  const routed = parts.mapPartitions(route, { ...grid, numRows, numCols, count });
  return (await gatherPartitions(job, routed, new Array<number[]>(count).fill(everyPart))).mapPartitions(
    receive,
    undefined,
  );
}

/** The whole matrix, on the driver. */
export async function localMatrixOf({ parts, ...shape }: Opened<Entries>): Promise<DenseMatrix> {
  checkLocalSize(shape);
  const values = new Float64Array(shape.numRows * shape.numCols);
  for await (const { i, j, value } of parts.stream()) {
    for (let at = 0; at < i.length; at++) values[j[at] * shape.numRows + i[at]] += value[at];
  }
  return new DenseMatrix(shape.numRows, shape.numCols, values);
}
