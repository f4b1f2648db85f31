import {
  checkOptionNames,
  col,
  quote,
  toDenseColumn,
  vectorsOf,
  concatColumns,
  type DataFrame,
} from '@kindling/engine';
import { DenseMatrix, Matrix, ParamError, type DenseVector } from '@kindling/linalg';
import { ACCEPT } from '../pipeline/columns.js';
import { columnMoments } from '../statistics/column-sums.js';
import { covarianceOf, gramianOf } from '../statistics/covariance.js';
import { Summarizer, SUMMARY_METRICS, type ColumnSummary } from '../statistics/summarizer.js';
import { cacheVectorRows, checkColumn, type VectorRows } from '../statistics/vector-rows.js';
import { projected } from './projection.js';
import { checkLocalSize } from './shape.js';
import { principalComponents, singularPairs, type PrincipalComponents } from './spectrum.js';

/** The options of `computeSVD`. */
export interface SVDOptions {
  /** Whether to give U. */
  readonly computeU?: boolean;
  /** Singular values under this share of the largest are left out. The default is 1e-9. */
  readonly rCond?: number;
}

/** A matrix is close to U diag(s) V'. */
export interface SingularValueDecomposition<Rows> {
  /** Absent unless `computeU` was set. */
  readonly U: Rows | undefined;
  /** From the largest down. */
  readonly s: DenseVector;
  readonly V: DenseMatrix;
}

/** A distributed matrix whose rows are a DataFrame's vectors. */
export class RowMatrix {
  /** The DataFrame, with all its columns. */
  readonly rows: DataFrame;
  /** The column that holds the matrix's rows. */
  readonly vectorCol: string;

  constructor(rows: DataFrame, vectorCol = 'features') {
    checkColumn('RowMatrix', rows, vectorCol, ACCEPT.vectors);
    this.rows = rows;
    this.vectorCol = vectorCol;
  }

  numRows(): Promise<number> {
    return this.rows.count();
  }

  async numCols(): Promise<number> {
    const declared = this.rows.schema.field(this.vectorCol).metadata?.size;
    if (declared !== undefined) return declared;
    using first = await cacheVectorRows(
      'RowMatrix',
      this.rows.limit(1),
      { featuresCol: this.vectorCol },
      { features: 'any' },
    );
    return first.numFeatures;
  }

  /** Every statistic of Summarizer, for each column. */
  computeColumnSummaryStatistics(): Promise<ColumnSummary> {
    return Summarizer.metrics(...SUMMARY_METRICS).summary(this.rows, this.vectorCol);
  }

  /** A'A. */
  async computeGramianMatrix(): Promise<DenseMatrix> {
    using rows = await this.#cache('any');
    return new DenseMatrix(rows.numFeatures, rows.numFeatures, await gramianOf(rows.instances, rows.numFeatures));
  }

  /** The sample covariance of the columns. */
  async computeCovariance(): Promise<DenseMatrix> {
    using rows = await this.#cache('any');
    const moments = await rows.instances.treeAggregate(columnMoments, undefined);
    return new DenseMatrix(rows.numFeatures, rows.numFeatures, await covarianceOf(rows.instances, moments));
  }

  /** The `k` leading principal components, a column each. */
  async computePrincipalComponents(k: number): Promise<DenseMatrix> {
    return (await this.computePrincipalComponentsAndExplainedVariance(k)).pc;
  }

  /** The `k` leading principal components, and each one's share of the variance. */
  async computePrincipalComponentsAndExplainedVariance(k: number): Promise<PrincipalComponents> {
    using rows = await this.#cache('finite');
    return await principalComponents(rows, k);
  }

  /** The `k` leading singular values and vectors, or fewer if the rank is less. */
  async computeSVD(k: number, options: SVDOptions = {}): Promise<SingularValueDecomposition<RowMatrix>> {
    checkOptionNames('computeSVD', options, ['computeU', 'rCond']);
    const { computeU = false, rCond = 1e-9 } = options;
    if (typeof computeU !== 'boolean') throw new ParamError(`computeU must be true or false, not ${quote(computeU)}.`);
    if (!(rCond >= 0 && rCond <= 1)) throw new ParamError(`rCond must be a number from 0 to 1, not ${quote(rCond)}.`);
    using rows = await this.#cache('finite');
    const { s, V } = await singularPairs(rows, k, rCond);
    if (!computeU) return { U: undefined, s, V };
    const scaled = V.values.map((value, at) => value / s.values[Math.floor(at / V.numRows)]);
    return { U: this.multiply(new DenseMatrix(V.numRows, V.numCols, scaled)), s, V };
  }

  /** The product with a local matrix. The DataFrame's other columns are kept. */
  multiply(matrix: Matrix): RowMatrix {
    if (!(matrix instanceof Matrix))
      throw new ParamError(`multiply takes a local Matrix, not ${quote(matrix)}. Make one with Matrices.`);
    const { vectorCol: name } = this;
    const product = projected(col(name), name, matrix);
    return new RowMatrix(this.rows.withColumn(name, product), name);
  }

  /** Every row, on the driver. */
  async toLocalMatrix(): Promise<DenseMatrix> {
    using rows = await this.#cache('any');
    checkLocalSize({ numRows: rows.numRows, numCols: rows.numFeatures });
    const { values } = toDenseColumn(
      vectorsOf(concatColumns((await rows.instances.collect()).map(({ features }) => features))),
    );
    return new DenseMatrix(rows.numRows, rows.numFeatures, values, true).toDense(false);
  }

  #cache(features: 'finite' | 'any'): Promise<VectorRows> {
    return cacheVectorRows('RowMatrix', this.rows, { featuresCol: this.vectorCol }, { features });
  }
}
