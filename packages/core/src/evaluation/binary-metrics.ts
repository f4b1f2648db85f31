import { sumOf } from '@kindling/linalg';
import type { ScoreTally } from './score-tally.js';

/** The points of a curve, in order. */
export interface Curve {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** The share of the whole that each value and those before it have. */
function runningShares(values: Float64Array): Float64Array {
  const [shares, whole] = [new Float64Array(values.length), sumOf(values)];
  if (whole > 0) for (let i = 0, total = 0; i < values.length; i++) shares[i] = (total += values[i]) / whole;
  return shares;
}

function precisionsOf({ positives, negatives }: ScoreTally): Float64Array {
  const precisions = new Float64Array(positives.length);
  for (let i = 0, hits = 0, falseAlarms = 0; i < precisions.length; i++) {
    hits += positives[i];
    falseAlarms += negatives[i];
    precisions[i] = hits + falseAlarms === 0 ? 1 : hits / (hits + falseAlarms);
  }
  return precisions;
}

function padded(first: number, values: Float64Array, ...last: number[]): Float64Array {
  const all = new Float64Array(1 + values.length + last.length);
  all[0] = first;
  all.set(values, 1);
  all.set(last, 1 + values.length);
  return all;
}

/** The area under the line from (0, `start`) through the points. */
function areaUnder(start: number, { x, y }: Curve): number {
  let area = (x[0] * (y[0] + start)) / 2;
  for (let i = 1; i < x.length; i++) area += ((x[i] - x[i - 1]) * (y[i] + y[i - 1])) / 2;
  return area;
}

/** The harmonic mean of precision and recall, with recall counting `beta` times as much. */
export function fMeasure(precision: number, recall: number, beta: number): number {
  const squared = beta * beta;
  return precision + recall === 0 ? 0 : ((1 + squared) * precision * recall) / (squared * precision + recall);
}

/** How well scores rank two classes. Entry i of each array counts the scores from `thresholds[i]` up as positive. */
export class BinaryMetrics {
  /** In descending order. */
  readonly thresholds: Float64Array;
  readonly recall: Float64Array;
  readonly falsePositiveRate: Float64Array;
  readonly #tally: ScoreTally;
  #precision: Float64Array | undefined;

  /** The tally has at least one score. */
  constructor(tally: ScoreTally) {
    this.thresholds = tally.scores;
    this.recall = runningShares(tally.positives);
    this.falsePositiveRate = runningShares(tally.negatives);
    this.#tally = tally;
  }

  get precision(): Float64Array {
    return (this.#precision ??= precisionsOf(this.#tally));
  }

  /** Recall against the false positive rate, from (0, 0) to (1, 1). */
  get roc(): Curve {
    return { x: padded(0, this.falsePositiveRate, 1), y: padded(0, this.recall, 1) };
  }

  /** Precision against recall. It starts at recall 0, with the first threshold's precision. */
  get pr(): Curve {
    return { x: padded(0, this.recall), y: padded(this.precision[0], this.precision) };
  }

  get areaUnderROC(): number {
    const [x, y] = [this.falsePositiveRate, this.recall];
    return areaUnder(0, { x, y }) + ((1 - x[x.length - 1]) * (1 + y[y.length - 1])) / 2;
  }

  get areaUnderPR(): number {
    return areaUnder(this.precision[0], { x: this.recall, y: this.precision });
  }

  /** The F-measure at each threshold. */
  fMeasure(beta = 1): Float64Array {
    return this.precision.map((precision, i) => fMeasure(precision, this.recall[i], beta));
  }
}
