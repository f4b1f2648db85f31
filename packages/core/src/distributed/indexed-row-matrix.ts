import { checkOptionNames, col, type DataFrame } from '@kindling/engine';
import type { DenseMatrix, Matrix } from '@kindling/linalg';
import { ACCEPT } from '../pipeline/columns.js';
import { checkColumn } from '../statistics/vector-rows.js';
import { BlockMatrix } from './block-matrix.js';
import { entriesOfIndexedRows, frameOfRows, nonzeroEntries } from './conversions.js';
import { CoordinateMatrix } from './coordinate-matrix.js';
import { DistributedMatrix } from './distributed-matrix.js';
import type { Entries } from './entries.js';
import type { Parts } from './parts.js';
import { RowMatrix, type SingularValueDecomposition, type SVDOptions } from './row-matrix.js';
import { checkGivenShape } from './shape.js';

/** The options of an IndexedRowMatrix. */
export interface IndexedRowMatrixOptions {
  /** Without it, the largest index gives it. */
  readonly numRows?: number;
  /** The default is `index`. */
  readonly indexCol?: string;
  /** The default is `vector`. */
  readonly vectorCol?: string;
}

/** A distributed matrix of rows that each have an index of their own. A row that is left out holds zeros. */
export class IndexedRowMatrix extends DistributedMatrix {
  /** The rows, as `index` and `vector`. */
  readonly rows: DataFrame;
  #numRows: () => Promise<number> | number | undefined;
  #parts: Parts<Entries> | undefined;

  constructor(rows: DataFrame, options: IndexedRowMatrixOptions = {}) {
    super();
    checkOptionNames('IndexedRowMatrix', options, ['numRows', 'indexCol', 'vectorCol']);
    const { numRows, indexCol = 'index', vectorCol = 'vector' } = options;
    checkGivenShape({ numRows });
    checkColumn('IndexedRowMatrix', rows, indexCol, ACCEPT.numbers);
    checkColumn('IndexedRowMatrix', rows, vectorCol, ACCEPT.vectors);
    this.rows = rows.select(col(indexCol).alias('index'), col(vectorCol).alias('vector'));
    this.#numRows = () => numRows;
  }

  /** @internal */
  static of(entries: Parts<Entries>): IndexedRowMatrix {
    const matrix = new IndexedRowMatrix(frameOfRows(entries));
    matrix.#parts = entries;
    return matrix;
  }

  /** A'A. */
  computeGramianMatrix(): Promise<DenseMatrix> {
    return this.toRowMatrix().computeGramianMatrix();
  }

  /** The `k` leading singular values and vectors, or fewer if the rank is less. U has this matrix's indices. */
  async computeSVD(k: number, options?: SVDOptions): Promise<SingularValueDecomposition<IndexedRowMatrix>> {
    const { U, s, V } = await new RowMatrix(this.rows, 'vector').computeSVD(k, options);
    return { U: U && this.#withRows(U), s, V };
  }

  /** The product with a local matrix. */
  multiply(matrix: Matrix): IndexedRowMatrix {
    return this.#withRows(new RowMatrix(this.rows, 'vector').multiply(matrix));
  }

  /** The rows that are present, without their indices. */
  toRowMatrix(): RowMatrix {
    return new RowMatrix(this.rows.select('vector'), 'vector');
  }

  /** The values other than 0. */
  toCoordinateMatrix(): CoordinateMatrix {
    return CoordinateMatrix.of(nonzeroEntries(this.asEntries()));
  }

  toBlockMatrix(rowsPerBlock?: number, colsPerBlock?: number): BlockMatrix {
    return BlockMatrix.of(this.asEntries(), rowsPerBlock, colsPerBlock);
  }

  /** @internal */
  protected asEntries(): Parts<Entries> {
    return (
      this.#parts ??
      entriesOfIndexedRows(this.rows, async () => ({
        numRows: await this.#numRows(),
        numCols: await this.toRowMatrix().numCols(),
      }))
    );
  }

  #withRows({ rows }: RowMatrix): IndexedRowMatrix {
    const matrix = new IndexedRowMatrix(rows);
    matrix.#numRows = () => this.numRows();
    return matrix;
  }
}
