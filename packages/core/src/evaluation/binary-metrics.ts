import type { ScoreTally } from './score-tally.js';

/** The points of a curve, in order. */
export interface Curve {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

function runningTotals(values: Float64Array): Float64Array {
  let total = 0;
  return values.map((value) => (total += value));
}

function shares(totals: Float64Array): Float64Array {
  const whole = totals[totals.length - 1];
  return totals.map((total) => (whole === 0 ? 0 : total / whole));
}

function padded(first: number, values: Float64Array, ...last: number[]): Float64Array {
  const all = new Float64Array(1 + values.length + last.length);
  all[0] = first;
  all.set(values, 1);
  all.set(last, 1 + values.length);
  return all;
}

function areaUnder({ x, y }: Curve): number {
  let area = 0;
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
  readonly precision: Float64Array;
  readonly recall: Float64Array;
  readonly falsePositiveRate: Float64Array;

  constructor(tally: ScoreTally) {
    const [hits, falseAlarms] = [runningTotals(tally.positives), runningTotals(tally.negatives)];
    this.thresholds = tally.scores;
    this.precision = hits.map((hit, i) => (hit + falseAlarms[i] === 0 ? 1 : hit / (hit + falseAlarms[i])));
    this.recall = shares(hits);
    this.falsePositiveRate = shares(falseAlarms);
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
    return areaUnder(this.roc);
  }

  get areaUnderPR(): number {
    return areaUnder(this.pr);
  }

  /** The F-measure at each threshold. */
  fMeasure(beta = 1): Float64Array {
    return this.precision.map((precision, i) => fMeasure(precision, this.recall[i], beta));
  }
}
