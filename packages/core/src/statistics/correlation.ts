import { quote, type DataFrame } from '@kindling/engine';
import { DenseMatrix, ParamError } from '@kindling/linalg';
import { columnMoments } from './column-sums.js';
import { checkSquareSize, covarianceOf } from './covariance.js';
import { rankedRows } from './ranks.js';
import { cacheVectorRows } from './vector-rows.js';

/** Correlations between the slots of a vector column. */
export const Correlation = {
  /** The matrix of correlations. A slot that is constant, or holds NaN, has NaN off the diagonal. */
  async corr(df: DataFrame, column: string, method: 'pearson' | 'spearman' = 'pearson'): Promise<DenseMatrix> {
    if (method !== 'pearson' && method !== 'spearman') {
      throw new ParamError(`Correlation's method must be "pearson" or "spearman", not ${quote(method)}.`);
    }
    using rows = await cacheVectorRows('Correlation.corr', df, { featuresCol: column }, { features: 'any' });
    const size = rows.numFeatures;
    checkSquareSize(size);
    using ranked = method === 'spearman' ? await rankedRows(df.session, rows) : undefined;
    const instances = ranked ?? rows.instances;
    const moments = await instances.treeAggregate(columnMoments, undefined);
    const cells = await covarianceOf(instances, moments);
    const spreads = moments.squares.map((sum, i) => (sum > 0 && sum < Infinity ? Math.sqrt(cells[i * size + i]) : NaN));
    for (let i = 0, at = 0; i < size; i++) {
      for (let j = 0; j < size; j++, at++) {
        cells[at] = i === j ? 1 : Math.max(-1, Math.min(1, cells[at] / (spreads[i] * spreads[j])));
      }
    }
    return new DenseMatrix(size, size, cells);
  },
};
