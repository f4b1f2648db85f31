// One pass over scored rows for each family of metrics. Evaluators, model summaries and reports all come through here.
import { DataError, sumOf } from '@kindling/linalg';
import {
  col,
  defineAggregator,
  doublesOf,
  firstNull,
  quote,
  vectorsOf,
  type Aggregator,
  type Batch,
  type ColumnData,
  type DataFrame,
} from '@kindling/engine';
import { BinaryMetrics } from './binary-metrics.js';
import { mergeConfusion, MulticlassMetrics, tallyConfusion } from './multiclass-metrics.js';
import { mergeResiduals, RegressionMetrics, sumResiduals } from './regression-metrics.js';
import { binTally, mergeTallies, tallyScores } from './score-tally.js';

/** The columns of true values and, unless it is absent or empty, of weights. */
export interface TruthColumns {
  readonly labelCol: string;
  readonly weightCol?: string;
}

/** `names` are those of the model's output, the label and perhaps the weight, as the batch holds them. */
interface Args {
  readonly names: readonly string[];
  readonly eps?: number;
}

/** A depth at which partials merge two at a time, so that a score is copied only log2(partitions) times. */
const PAIRWISE = 32;

function checked(values: Float64Array, name: string, accepts: (value: number) => boolean, cure: string): Float64Array {
  for (let row = 0; row < values.length; row++) {
    if (accepts(values[row])) continue;
    const found = Number.isNaN(values[row]) ? 'a null or NaN' : values[row];
    throw new DataError(`Cannot evaluate: column ${quote(name)} holds ${found}. ${cure}`);
  }
  return values;
}

const isNumber = (value: number): boolean => !Number.isNaN(value);
const isWeight = (value: number): boolean => value >= 0 && value < Infinity;
const DROP_ROWS = 'Filter such rows out first.';

function truthOf({ columns }: Batch, { names }: Args): [labels: Float64Array, weights: Float64Array | undefined] {
  return [
    checked(doublesOf(columns[1]), names[1], Number.isFinite, DROP_ROWS),
    columns[2] && checked(doublesOf(columns[2]), names[2], isWeight, 'Weights must be finite and at least 0.'),
  ];
}

function predictionsOf({ columns }: Batch, { names }: Args): Float64Array {
  const cure = `${DROP_ROWS} If they come from ALS, set coldStartStrategy to "drop".`;
  return checked(doublesOf(columns[0]), names[0], isNumber, cure);
}

/** One entry of each row's vector. */
function entriesOf(column: ColumnData, name: string, slotOf: (row: number) => number): Float64Array {
  if (firstNull(column) >= 0) throw new DataError(`Cannot evaluate: column ${quote(name)} holds a null. ${DROP_ROWS}`);
  const vectors = vectorsOf(column);
  const entries = new Float64Array(vectors.length);
  for (let row = 0; row < entries.length; row++) {
    const slot = slotOf(row);
    if (!Number.isInteger(slot) || slot < 0 || slot >= vectors.size) {
      throw new DataError(
        `Column ${quote(name)} has entries for classes 0 to ${vectors.size - 1}, but none for ${slot}.`,
      );
    }
    if (vectors.type === 'dense') entries[row] = vectors.values[row * vectors.size + slot];
    else {
      for (let i = vectors.offsets[row]; i < vectors.offsets[row + 1]; i++) {
        if (vectors.indices[i] === slot) entries[row] = vectors.values[i];
      }
    }
  }
  return checked(entries, name, isNumber, DROP_ROWS);
}

const scoreTally = defineAggregator(import.meta.url, 'evaluation.scores', {
  add(batch: Batch, args: Args) {
    const [column] = batch.columns;
    const isVector = ['dense', 'sparse', 'array'].includes(column.type);
    const scores = isVector ? entriesOf(column, args.names[0], () => 1) : predictionsOf(batch, args);
    return tallyScores(scores, ...truthOf(batch, args));
  },
  merge: mergeTallies,
});

const confusion = defineAggregator(import.meta.url, 'evaluation.confusion', {
  add(batch: Batch, args: Args) {
    const [labels, weights] = truthOf(batch, args);
    return tallyConfusion(labels, predictionsOf(batch, args), weights);
  },
  merge: mergeConfusion,
});

const residuals = defineAggregator(import.meta.url, 'evaluation.residuals', {
  add(batch: Batch, args: Args) {
    const [labels, weights] = truthOf(batch, args);
    return sumResiduals(labels, predictionsOf(batch, args), weights);
  },
  merge: mergeResiduals,
});

const logLoss = defineAggregator(import.meta.url, 'evaluation.logLoss', {
  add(batch: Batch, args: Required<Args>) {
    const [labels, weights] = truthOf(batch, args);
    const chances = entriesOf(batch.columns[0], args.names[0], (row) => labels[row]);
    const { eps } = args;
    let [loss, weight] = [0, 0];
    for (let row = 0; row < labels.length; row++) {
      const chance = chances[row];
      const rowWeight = weights ? weights[row] : 1;
      loss -= rowWeight * (chance > 1 - eps ? Math.log1p(-eps) : Math.log(Math.max(chance, eps)));
      weight += rowWeight;
    }
    return { loss, weight };
  },
  merge: (left, right) => ({ loss: left.loss + right.loss, weight: left.weight + right.weight }),
});

function aggregate<Extra extends object, Sum>(
  df: DataFrame,
  outputCol: string,
  { labelCol, weightCol }: TruthColumns,
  aggregator: Aggregator<Batch, Args & Extra, Sum>,
  extra: Extra,
): Promise<Sum> {
  const names = [outputCol, labelCol, ...(weightCol ? [weightCol] : [])];
  const partitions = df.select(names.map((name, i) => col(name).alias(String(i)))).partitions();
  return partitions.treeAggregate(aggregator, { names, ...extra }, { depth: PAIRWISE });
}

function checkWeight(weight: number): void {
  if (weight === 0) throw new DataError('Cannot evaluate: there are no rows, or all their weights are 0.');
}

/** The curves of scores, or of the second entry of vectors, thinned to about `numBins` points (0 keeps them all). */
export async function measureBinary(
  df: DataFrame,
  columns: TruthColumns & { readonly scoreCol: string },
  numBins = 1000,
): Promise<BinaryMetrics> {
  const tally = binTally(await aggregate(df, columns.scoreCol, columns, scoreTally, {}), numBins);
  checkWeight(sumOf(tally.positives) + sumOf(tally.negatives));
  return new BinaryMetrics(tally);
}

/** The confusion matrix of predicted classes, and the metrics that follow from it. */
export async function measureMulticlass(
  df: DataFrame,
  columns: TruthColumns & { readonly predictionCol: string },
): Promise<MulticlassMetrics> {
  const metrics = new MulticlassMetrics(await aggregate(df, columns.predictionCol, columns, confusion, {}));
  checkWeight(metrics.totalWeight);
  return metrics;
}

/** The mean of -log(the true class's probability), with probabilities held within `eps` of 0 and 1. */
export async function measureLogLoss(
  df: DataFrame,
  columns: TruthColumns & { readonly probabilityCol: string },
  eps = 1e-15,
): Promise<number> {
  const { loss, weight } = await aggregate(df, columns.probabilityCol, columns, logLoss, { eps });
  checkWeight(weight);
  return loss / weight;
}

/** The errors of predicted numbers. */
export async function measureRegression(
  df: DataFrame,
  columns: TruthColumns & { readonly predictionCol: string },
  throughOrigin = false,
): Promise<RegressionMetrics> {
  const sums = await aggregate(df, columns.predictionCol, columns, residuals, {});
  checkWeight(sums.weight);
  return new RegressionMetrics(sums, throughOrigin);
}
