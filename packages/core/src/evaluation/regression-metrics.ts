/** The weighted mean of some values, and the weighted sum of their squared distances from it. */
interface Spread {
  readonly mean: number;
  readonly squares: number;
}

/** What the regression metrics need to know of some rows. Sums are centred, so large labels lose no digits. */
export interface ResidualSums {
  /** As in Spark, rows of weight 0 are not counted. */
  readonly count: number;
  readonly weight: number;
  readonly squaredWeight: number;
  readonly squaredError: number;
  readonly absoluteError: number;
  readonly labels: Spread;
  readonly predictions: Spread;
}

function spreadOf(values: Float64Array, weights: Float64Array | undefined, weight: number): Spread {
  let [sum, squares] = [0, 0];
  for (let i = 0; i < values.length; i++) sum += (weights ? weights[i] : 1) * (values[i] - values[0]);
  const mean = weight === 0 ? 0 : values[0] + sum / weight;
  for (let i = 0; i < values.length; i++) squares += (weights ? weights[i] : 1) * (values[i] - mean) ** 2;
  return { mean, squares };
}

/** The sums of these rows. */
export function sumResiduals(labels: Float64Array, predictions: Float64Array, weights?: Float64Array): ResidualSums {
  let [weight, squaredWeight, squaredError, absoluteError] = [0, 0, 0, 0];
  for (let i = 0; i < labels.length; i++) {
    const rowWeight = weights ? weights[i] : 1;
    const error = labels[i] - predictions[i];
    weight += rowWeight;
    squaredWeight += rowWeight * rowWeight;
    squaredError += rowWeight * error * error;
    absoluteError += rowWeight * Math.abs(error);
  }
  return {
    count: weights ? weights.reduce((count, each) => count + Number(each > 0), 0) : labels.length,
    weight,
    squaredWeight,
    squaredError,
    absoluteError,
    labels: spreadOf(labels, weights, weight),
    predictions: spreadOf(predictions, weights, weight),
  };
}

/** The sums of the rows of both. */
export function mergeResiduals(left: ResidualSums, right: ResidualSums): ResidualSums {
  const weight = left.weight + right.weight;
  const share = weight === 0 ? 0 : right.weight / weight;
  const mergeSpreads = (first: Spread, second: Spread): Spread => {
    const gap = second.mean - first.mean;
    return {
      mean: first.mean + gap * share,
      squares: first.squares + second.squares + gap * gap * left.weight * share,
    };
  };
  return {
    count: left.count + right.count,
    weight,
    squaredWeight: left.squaredWeight + right.squaredWeight,
    squaredError: left.squaredError + right.squaredError,
    absoluteError: left.absoluteError + right.absoluteError,
    labels: mergeSpreads(left.labels, right.labels),
    predictions: mergeSpreads(left.predictions, right.predictions),
  };
}

/** Spark's total sum of squares: the unbiased variance times (weight - 1). With no weights, that is the usual sum. */
function totalSquares({ weight, squaredWeight, labels }: ResidualSums): number {
  const freedom = weight - squaredWeight / weight;
  return freedom > 0 ? labels.squares * ((weight - 1) / freedom) : 0;
}

/** How near predicted numbers come to the true ones. */
export class RegressionMetrics {
  readonly numInstances: number;
  readonly meanSquaredError: number;
  readonly rootMeanSquaredError: number;
  readonly meanAbsoluteError: number;
  /** Compares with predicting the mean label or, `throughOrigin`, with predicting 0. */
  readonly r2: number;
  /** The mean squared distance of the predictions from the mean label. */
  readonly explainedVariance: number;

  constructor(sums: ResidualSums, throughOrigin = false) {
    const { count, weight, squaredError, absoluteError, labels, predictions } = sums;
    this.numInstances = count;
    this.meanSquaredError = squaredError / weight;
    this.rootMeanSquaredError = Math.sqrt(this.meanSquaredError);
    this.meanAbsoluteError = absoluteError / weight;
    this.r2 = 1 - squaredError / (throughOrigin ? labels.squares + weight * labels.mean ** 2 : totalSquares(sums));
    this.explainedVariance = predictions.squares / weight + (predictions.mean - labels.mean) ** 2;
  }
}
