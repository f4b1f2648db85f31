import { DataError } from '@kindling/linalg';
import { quoteList } from '@kindling/engine';
import { fMeasure } from './binary-metrics.js';

/** The weight of the rows that have one label and one prediction. */
export type ConfusionCell = readonly [label: number, prediction: number, weight: number];

type CellWeights = Map<number, Map<number, number>>;

const SMALL_CLASSES = 32;

function addWeight(cells: CellWeights, label: number, prediction: number, weight: number): void {
  let row = cells.get(label);
  if (!row) cells.set(label, (row = new Map()));
  row.set(prediction, (row.get(prediction) ?? 0) + weight);
}

function listCells(cells: CellWeights): ConfusionCell[] {
  return [...cells].flatMap(([label, row]) => [...row].map((entry): ConfusionCell => [label, ...entry]));
}

/** The cells that these rows fall in. */
export function tallyConfusion(
  labels: Float64Array,
  predictions: Float64Array,
  weights?: Float64Array,
): ConfusionCell[] {
  const cells: CellWeights = new Map();
  // Classes are nearly always small whole numbers, which need no map.
  const totals = new Float64Array(SMALL_CLASSES ** 2);
  const seen = new Uint8Array(SMALL_CLASSES ** 2);
  for (let row = 0; row < labels.length; row++) {
    const label = labels[row] & (SMALL_CLASSES - 1);
    const prediction = predictions[row] & (SMALL_CLASSES - 1);
    const weight = weights ? weights[row] : 1;
    if (label === labels[row] && prediction === predictions[row]) {
      totals[label * SMALL_CLASSES + prediction] += weight;
      seen[label * SMALL_CLASSES + prediction] = 1;
    } else addWeight(cells, labels[row], predictions[row], weight);
  }
  for (let cell = 0; cell < seen.length; cell++) {
    if (seen[cell] === 1) addWeight(cells, Math.floor(cell / SMALL_CLASSES), cell % SMALL_CLASSES, totals[cell]);
  }
  return listCells(cells);
}

/** The cells of both lists, added up. */
export function mergeConfusion(left: readonly ConfusionCell[], right: readonly ConfusionCell[]): ConfusionCell[] {
  const cells: CellWeights = new Map();
  for (const cell of [...left, ...right]) addWeight(cells, ...cell);
  return listCells(cells);
}

interface ClassWeights {
  actual: number;
  hits: number;
  falseAlarms: number;
}

/** How well predicted classes match the true ones. A "weighted" metric averages the classes by their sizes. */
export class MulticlassMetrics {
  /** The true labels, in ascending order. */
  readonly labels: number[];
  /** The cells of the confusion matrix that hold rows. */
  readonly cells: readonly ConfusionCell[];
  readonly totalWeight: number = 0;
  readonly #classes = new Map<number, ClassWeights>();

  constructor(cells: readonly ConfusionCell[]) {
    this.cells = cells;
    for (const [label] of cells) this.#classes.set(label, { actual: 0, hits: 0, falseAlarms: 0 });
    this.labels = [...this.#classes.keys()].sort((left, right) => left - right);
    for (const [label, prediction, weight] of cells) {
      this.totalWeight += weight;
      this.#weightsOf(label).actual += weight;
      const predicted = this.#classes.get(prediction);
      if (predicted) predicted[label === prediction ? 'hits' : 'falseAlarms'] += weight;
    }
  }

  get accuracy(): number {
    return this.labels.reduce((sum, label) => sum + this.#weightsOf(label).hits, 0) / this.totalWeight;
  }

  /** The share of rows that are wrong. */
  get hammingLoss(): number {
    const wrong = this.cells.reduce((sum, [label, prediction, weight]) => sum + (label === prediction ? 0 : weight), 0);
    return wrong / this.totalWeight;
  }

  get weightedPrecision(): number {
    return this.#average((label) => this.precision(label));
  }

  /** Also the weighted true positive rate. */
  get weightedRecall(): number {
    return this.#average((label) => this.recall(label));
  }

  get weightedFalsePositiveRate(): number {
    return this.#average((label) => this.falsePositiveRate(label));
  }

  weightedFMeasure(beta = 1): number {
    return this.#average((label) => this.fMeasure(label, beta));
  }

  precision(label: number): number {
    const { hits, falseAlarms } = this.#weightsOf(label);
    return hits + falseAlarms === 0 ? 0 : hits / (hits + falseAlarms);
  }

  /** Also the true positive rate. */
  recall(label: number): number {
    const { hits, actual } = this.#weightsOf(label);
    return hits / actual;
  }

  falsePositiveRate(label: number): number {
    const { falseAlarms, actual } = this.#weightsOf(label);
    return falseAlarms / (this.totalWeight - actual);
  }

  fMeasure(label: number, beta = 1): number {
    return fMeasure(this.precision(label), this.recall(label), beta);
  }

  #weightsOf(label: number): ClassWeights {
    const weights = this.#classes.get(label);
    if (weights) return weights;
    throw new DataError(`No row has the label ${label}. Ask about one of ${quoteList(this.labels)}.`);
  }

  #average(metric: (label: number) => number): number {
    let sum = 0;
    for (const label of this.labels) {
      const { actual } = this.#weightsOf(label);
      if (actual > 0) sum += (metric(label) * actual) / this.totalWeight;
    }
    return sum;
  }
}
