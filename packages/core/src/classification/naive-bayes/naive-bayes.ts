import { quote, type DataFrame, type Dataset } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { defineStage } from '../../pipeline/registry.js';
import { inspectInstances, instancesOf, type Instances } from '../../prediction/instances.js';
import { Predictor } from '../../prediction/predictor.js';
import { featureSums, squaredDeviations } from './class-statistics.js';
import { NaiveBayesModel } from './model.js';
import { NAIVE_BAYES_PARAMS, type NaiveBayesType } from './params.js';
import type { NaiveBayesData } from './scores.js';

/** This share of the largest variance of any feature is added to every variance, as in Spark. */
const VARIANCE_SMOOTHING = 1e-9;

/** The training rows, summed. */
interface Counts {
  readonly size: number;
  readonly sums: Float64Array;
  readonly classWeights: Float64Array;
  readonly totalWeight: number;
}

function columnTotals(table: Float64Array, size: number): Float64Array {
  const totals = new Float64Array(size);
  for (let start = 0; start < table.length; start += size) for (let i = 0; i < size; i++) totals[i] += table[start + i];
  return totals;
}

function countModel(
  { size, sums, classWeights, totalWeight }: Counts,
  modelType: NaiveBayesType,
  smoothing: number,
): NaiveBayesData {
  const totals = columnTotals(sums, size);
  const theta = new Float64Array(sums.length);
  const sign = modelType === 'complement' ? -1 : 1;
  classWeights.forEach((weight, label) => {
    const own = sums.subarray(label * size, (label + 1) * size);
    const counts = modelType === 'complement' ? totals.map((total, i) => total - own[i]) : own;
    const whole =
      modelType === 'bernoulli'
        ? weight + 2 * smoothing
        : counts.reduce((sum, count) => sum + count, 0) + size * smoothing;
    const logWhole = whole > 0 ? Math.log(whole) : 0;
    const logAbsent = Math.log(smoothing);
    for (let i = 0; i < size; i++)
      theta[label * size + i] = sign * ((counts[i] === 0 ? logAbsent : Math.log(counts[i] + smoothing)) - logWhole);
  });
  const logTotal = Math.log(totalWeight + classWeights.length * smoothing);
  return {
    size,
    pi: classWeights.map((weight) => Math.log(weight + smoothing) - logTotal),
    theta,
    sigma: new Float64Array(0),
  };
}

async function gaussianModel(
  rows: Dataset<Instances>,
  { size, sums, classWeights, totalWeight }: Counts,
  name: string,
): Promise<NaiveBayesData> {
  const weightAt = (cell: number): number => classWeights[Math.floor(cell / size)];
  const perWeight = (sum: number, cell: number): number => (weightAt(cell) > 0 ? sum / weightAt(cell) : 0);
  const means = sums.map(perWeight);
  const squares = await rows.treeAggregate(squaredDeviations, { numClasses: classWeights.length, size, means });
  const totals = columnTotals(sums, size);
  const overall = squares.map(
    (sum, cell) => sum + weightAt(cell) * (means[cell] - totals[cell % size] / totalWeight) ** 2,
  );
  const largest = columnTotals(overall, size).reduce((most, sum) => Math.max(most, sum), 0) / totalWeight;
  if (largest === Infinity)
    throw new DataError(`Column ${quote(name)} has values too large to square. Scale them down.`);
  // If every feature is constant, any variance leaves the choice to the priors.
  const floor = largest > 0 ? VARIANCE_SMOOTHING * largest : 1;
  const pi = classWeights.map((weight) => Math.log(weight) - Math.log(totalWeight));
  return { size, pi, theta: means, sigma: squares.map((sum, cell) => floor + perWeight(sum, cell)) };
}

/** A classifier that takes features to be independent within each class. */
export class NaiveBayes extends Predictor<typeof NAIVE_BAYES_PARAMS, NaiveBayesModel> {
  static {
    defineStage(this, {
      sparkClass: 'classification.NaiveBayes',
      doc: 'A classifier that takes features to be independent within each class.',
      params: NAIVE_BAYES_PARAMS,
    });
  }

  /** @internal */
  protected async train(df: DataFrame): Promise<NaiveBayesModel> {
    const { modelType, smoothing, featuresCol: name } = this.params;
    using rows = await instancesOf(df, this.params).cache();
    const rules = { labels: 'classes', features: 'any' } as const;
    const {
      numFeatures: size,
      classWeights,
      totalWeight,
    } = await inspectInstances(rows, df.schema, this.params, rules);
    const sums = await rows.treeAggregate(featureSums, { numClasses: classWeights.length, size, modelType, name });
    const counts = { size, sums, classWeights, totalWeight };
    const data =
      modelType === 'gaussian' ? await gaussianModel(rows, counts, name) : countModel(counts, modelType, smoothing);
    // A class with no rows keeps its number, so that predictions are labels, but it is never predicted.
    classWeights.forEach((weight, label) => {
      if (weight > 0) return;
      data.pi[label] = -Infinity;
      if (modelType === 'complement') data.theta.fill(0, label * size, (label + 1) * size);
    });
    return new NaiveBayesModel(data);
  }
}
