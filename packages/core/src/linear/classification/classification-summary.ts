import { batchOf, doubleColumn, type DataFrame } from '@kindling/engine';
import type { BinaryMetrics } from '../../evaluation/binary-metrics.js';
import { measureBinary, measureMulticlass } from '../../evaluation/measure.js';
import type { MulticlassMetrics } from '../../evaluation/multiclass-metrics.js';
import { ModelError } from '../../persistence/errors.js';
import { lazily } from '../summary.js';

/** The columns of a summary's predictions. Only a model of two classes has a `scoreCol`. */
export interface SummaryColumns {
  readonly labelCol: string;
  readonly weightCol?: string;
  readonly predictionCol: string;
  readonly scoreCol?: string;
}

/**
 * How well a classifier does on some rows. Nothing is computed until it is asked for, so metrics are promises and
 * curves are DataFrames. Lists "by label" follow `labels`.
 */
export class ClassificationSummary {
  /** The rows, with the model's columns. */
  readonly predictions: DataFrame;
  readonly #classes: () => Promise<MulticlassMetrics>;
  readonly #curves: (() => Promise<BinaryMetrics>) | undefined;

  /** @internal */
  constructor(predictions: DataFrame, columns: SummaryColumns) {
    const { scoreCol } = columns;
    this.predictions = predictions;
    this.#classes = lazily(() => measureMulticlass(predictions, columns));
    this.#curves = scoreCol ? lazily(() => measureBinary(predictions, { ...columns, scoreCol })) : undefined;
  }

  /** The labels that occur, in ascending order. */
  get labels(): Promise<number[]> {
    return this.#byLabel((_, label) => label);
  }

  get accuracy(): Promise<number> {
    return this.#classes().then((metrics) => metrics.accuracy);
  }

  get precisionByLabel(): Promise<number[]> {
    return this.#byLabel((metrics, label) => metrics.precision(label));
  }

  get recallByLabel(): Promise<number[]> {
    return this.#byLabel((metrics, label) => metrics.recall(label));
  }

  get truePositiveRateByLabel(): Promise<number[]> {
    return this.recallByLabel;
  }

  get falsePositiveRateByLabel(): Promise<number[]> {
    return this.#byLabel((metrics, label) => metrics.falsePositiveRate(label));
  }

  fMeasureByLabel(beta = 1): Promise<number[]> {
    return this.#byLabel((metrics, label) => metrics.fMeasure(label, beta));
  }

  get weightedPrecision(): Promise<number> {
    return this.#classes().then((metrics) => metrics.weightedPrecision);
  }

  get weightedRecall(): Promise<number> {
    return this.#classes().then((metrics) => metrics.weightedRecall);
  }

  get weightedTruePositiveRate(): Promise<number> {
    return this.weightedRecall;
  }

  get weightedFalsePositiveRate(): Promise<number> {
    return this.#classes().then((metrics) => metrics.weightedFalsePositiveRate);
  }

  async weightedFMeasure(beta = 1): Promise<number> {
    return (await this.#classes()).weightedFMeasure(beta);
  }

  /** For two classes only, as are the curves. */
  get areaUnderROC(): Promise<number> {
    return this.#binary()().then((metrics) => metrics.areaUnderROC);
  }

  /** The columns `FPR` and `TPR`, from (0, 0) to (1, 1). */
  get roc(): DataFrame {
    return this.#curve(['FPR', 'TPR'], ({ roc }) => [roc.x, roc.y]);
  }

  /** The columns `recall` and `precision`. */
  get pr(): DataFrame {
    return this.#curve(['recall', 'precision'], ({ pr }) => [pr.x, pr.y]);
  }

  /** The columns `threshold` and `F-Measure`. */
  get fMeasureByThreshold(): DataFrame {
    return this.#curve(['threshold', 'F-Measure'], (metrics) => [metrics.thresholds, metrics.fMeasure()]);
  }

  /** The columns `threshold` and `precision`. */
  get precisionByThreshold(): DataFrame {
    return this.#curve(['threshold', 'precision'], (metrics) => [metrics.thresholds, metrics.precision]);
  }

  /** The columns `threshold` and `recall`. */
  get recallByThreshold(): DataFrame {
    return this.#curve(['threshold', 'recall'], (metrics) => [metrics.thresholds, metrics.recall]);
  }

  async #byLabel(metric: (metrics: MulticlassMetrics, label: number) => number): Promise<number[]> {
    const metrics = await this.#classes();
    return metrics.labels.map((label) => metric(metrics, label));
  }

  #binary(): () => Promise<BinaryMetrics> {
    if (this.#curves) return this.#curves;
    throw new ModelError('Curves need a model of two classes, and this one has more. Use the metrics by label.');
  }

  #curve(names: readonly string[], valuesOf: (metrics: BinaryMetrics) => Float64Array[]): DataFrame {
    const measure = this.#binary();
    const fields = names.map((name) => ({ name, type: 'double' as const }));
    return this.predictions.session.fromSource({
      description: `curve of ${names.join(' and ')}`,
      fields,
      async *scan({ columns }) {
        const values = valuesOf(await measure());
        const wanted = fields.filter(({ name }) => columns.includes(name));
        const data = wanted.map(({ name }) => doubleColumn(values[names.indexOf(name)]));
        yield batchOf(wanted, data, values[0].length);
      },
    });
  }
}
