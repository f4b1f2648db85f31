import { quote, suggest, type DataFrame } from '@kindling/engine';
import { DenseVector, ParamError, varianceOf, type Extents, type Moments } from '@kindling/linalg';
import { columnExtents, columnMoments } from './column-sums.js';
import { cacheVectorRows } from './vector-rows.js';

/** Statistics of each slot of a vector column. Rows of weight 0 count for nothing. */
export interface ColumnSummary {
  readonly mean: DenseVector;
  readonly sum: DenseVector;
  /** The unbiased variance; 0 for one row. */
  readonly variance: DenseVector;
  readonly std: DenseVector;
  /** The number of rows, whatever they weigh. */
  readonly count: number;
  readonly numNonZeros: DenseVector;
  readonly max: DenseVector;
  readonly min: DenseVector;
  readonly normL2: DenseVector;
  readonly normL1: DenseVector;
}

/** The name of a statistic. */
export type SummaryMetric = keyof ColumnSummary;

/** A choice of statistics, which are computed together. */
export interface SummaryBuilder<Metric extends SummaryMetric> {
  summary(df: DataFrame, featuresCol: string, weightCol?: string): Promise<Pick<ColumnSummary, Metric>>;
}

/** The two passes over the rows, each made when it is first asked for. */
interface Passes {
  moments(): Promise<Moments>;
  extents(): Promise<Extents>;
}

function fromMoments(compute: (moments: Moments) => Float64Array): (passes: Passes) => Promise<DenseVector> {
  return async (passes) => new DenseVector(compute(await passes.moments()));
}

function fromExtents(name: Exclude<keyof Extents, 'count'>): (passes: Passes) => Promise<DenseVector> {
  return async (passes) => new DenseVector((await passes.extents())[name]);
}

const METRICS: { [Metric in SummaryMetric]: (passes: Passes) => Promise<ColumnSummary[Metric]> } = {
  mean: fromMoments(({ mean }) => mean),
  sum: fromMoments(({ mean, weightSum }) => mean.map((value) => value * weightSum)),
  variance: fromMoments(varianceOf),
  std: fromMoments((moments) => varianceOf(moments).map(Math.sqrt)),
  count: async (passes) => (await passes.moments()).count,
  numNonZeros: fromExtents('numNonZeros'),
  max: fromExtents('max'),
  min: fromExtents('min'),
  normL2: fromMoments(({ mean, squares, weightSum }) =>
    squares.map((sum, i) => Math.sqrt(sum + weightSum * mean[i] ** 2)),
  ),
  normL1: fromExtents('normL1'),
};

/** Every statistic's name. */
export const SUMMARY_METRICS = Object.keys(METRICS) as SummaryMetric[];

function metrics<Metric extends SummaryMetric>(...names: Metric[]): SummaryBuilder<Metric> {
  if (names.length === 0) throw new ParamError('Summarizer.metrics needs at least one name, such as "mean".');
  for (const name of names) {
    if (SUMMARY_METRICS.includes(name)) continue;
    throw new ParamError(`Summarizer has no metric ${quote(name)}. ${suggest(String(name), SUMMARY_METRICS)}`);
  }
  return {
    async summary(df, featuresCol, weightCol) {
      using rows = await cacheVectorRows('Summarizer', df, { featuresCol, weightCol }, { features: 'any' });
      let moments: Promise<Moments> | undefined;
      let extents: Promise<Extents> | undefined;
      const passes: Passes = {
        moments: () => (moments ??= rows.instances.treeAggregate(columnMoments, undefined)),
        extents: () => (extents ??= rows.instances.treeAggregate(columnExtents, undefined)),
      };
      const summary = {} as Pick<ColumnSummary, Metric>;
      for (const name of names) summary[name] = await METRICS[name](passes);
      return summary;
    },
  };
}

function only<Metric extends SummaryMetric>(
  name: Metric,
): (df: DataFrame, featuresCol: string, weightCol?: string) => Promise<ColumnSummary[Metric]> {
  return async (df, featuresCol, weightCol) => (await metrics(name).summary(df, featuresCol, weightCol))[name];
}

/** Statistics of each slot of a vector column: one with `mean(df, 'features')`, several with `metrics(...).summary`. */
export const Summarizer = {
  metrics,
  mean: only('mean'),
  sum: only('sum'),
  variance: only('variance'),
  std: only('std'),
  count: only('count'),
  numNonZeros: only('numNonZeros'),
  max: only('max'),
  min: only('min'),
  normL2: only('normL2'),
  normL1: only('normL1'),
};
