import { checkOptionNames, col, defineTask, type DataFrame } from '@kindling/engine';
import { ACCEPT } from '../pipeline/columns.js';
import { checkColumn } from '../statistics/vector-rows.js';
import { BlockMatrix } from './block-matrix.js';
import { entriesOfFrame, frameOfEntries } from './conversions.js';
import { DistributedMatrix } from './distributed-matrix.js';
import type { Entries } from './entries.js';
import { IndexedRowMatrix } from './indexed-row-matrix.js';
import type { Parts } from './parts.js';
import type { RowMatrix } from './row-matrix.js';
import { checkGivenShape, type Shape } from './shape.js';

/** The options of a CoordinateMatrix. Without a size, the largest indices give it. */
export interface CoordinateMatrixOptions extends Partial<Shape> {
  /** The default is `i`. */
  readonly rowCol?: string;
  /** The default is `j`. */
  readonly columnCol?: string;
  /** The default is `value`. */
  readonly valueCol?: string;
}

const swapIndices = defineTask(
  import.meta.url,
  'matrices.swapIndices',
  ({ i, j, value }: Entries, _args: undefined): Entries => {
    return { i: j, j: i, value };
  },
);

/** A distributed matrix of entries, each with a row, a column and a value. Entries at one position add up. */
export class CoordinateMatrix extends DistributedMatrix {
  /** The entries, as `i`, `j` and `value`. */
  readonly entries: DataFrame;
  #parts: Parts<Entries>;

  constructor(entries: DataFrame, options: CoordinateMatrixOptions = {}) {
    super();
    checkOptionNames('CoordinateMatrix', options, ['numRows', 'numCols', 'rowCol', 'columnCol', 'valueCol']);
    const { rowCol = 'i', columnCol = 'j', valueCol = 'value', ...given } = options;
    checkGivenShape(given);
    for (const name of [rowCol, columnCol, valueCol]) checkColumn('CoordinateMatrix', entries, name, ACCEPT.numbers);
    this.entries = entries.select(col(rowCol).alias('i'), col(columnCol).alias('j'), col(valueCol).alias('value'));
    this.#parts = entriesOfFrame(this.entries, given);
  }

  /** @internal */
  static of(parts: Parts<Entries>): CoordinateMatrix {
    const matrix = new CoordinateMatrix(frameOfEntries(parts));
    matrix.#parts = parts;
    return matrix;
  }

  transpose(): CoordinateMatrix {
    return CoordinateMatrix.of(this.#parts.transposed((parts) => parts.mapPartitions(swapIndices, undefined)));
  }

  /** A row for each index that has an entry. */
  toIndexedRowMatrix(): IndexedRowMatrix {
    return IndexedRowMatrix.of(this.#parts);
  }

  /** The rows that have an entry, in order, without their indices. */
  toRowMatrix(): RowMatrix {
    return this.toIndexedRowMatrix().toRowMatrix();
  }

  toBlockMatrix(rowsPerBlock?: number, colsPerBlock?: number): BlockMatrix {
    return BlockMatrix.of(this.#parts, rowsPerBlock, colsPerBlock);
  }

  /** @internal */
  protected asEntries(): Parts<Entries> {
    return this.#parts;
  }
}
