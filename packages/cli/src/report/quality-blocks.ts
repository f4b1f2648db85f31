// How good the predictions are.
import { backendOf, measureBinary, measureMulticlass, type Curve } from '@kindling/core';
import { col, positionColumn } from '@kindling/engine';
import { scoreColumnOf, type Assessment } from '../models/assess.js';
import { columnsNamedBy } from '../models/outline.js';
import { formatCount, formatNumber } from '../terminal/format.js';
import type { Block, Point } from './content.js';

const CURVE_BINS = 300;
const MAX_RESIDUALS = 1500;
const MAX_CLASSES = 12;
const MAX_CLUSTERS = 30;

interface Columns {
  readonly labelCol: string;
  readonly predictionCol: string;
}

function pointsOf({ x, y }: Curve): Point[] {
  return Array.from(x, (value, i) => [value, y[i]]);
}

async function curveBlocks({ outline, scored }: Assessment, { labelCol }: Columns): Promise<Block[]> {
  const scoreCol = scoreColumnOf(outline.predictor);
  if (outline.classes.length !== 2 || scoreCol === undefined) return [];
  const { roc, pr } = await measureBinary(scored, { labelCol, scoreCol }, CURVE_BINS);
  const common = { kind: 'curve', unitSquare: true, note: `The positive class is ${outline.classes[1]}.` } as const;
  return [
    {
      ...common,
      id: 'roc',
      title: 'ROC curve',
      points: pointsOf(roc),
      xLabel: 'false positive rate',
      yLabel: 'true positive rate',
      diagonal: true,
    },
    { ...common, id: 'pr', title: 'Precision and recall', points: pointsOf(pr), xLabel: 'recall', yLabel: 'precision' },
  ];
}

async function classBlocks({ outline: { classes }, scored }: Assessment, columns: Columns): Promise<Block[]> {
  const { cells } = await measureMulticlass(scored, columns);
  const sizes = classes.map(() => 0);
  for (const [label, , count] of cells) sizes[label] += count;
  const shown = [...classes.keys()]
    .sort((left, right) => sizes[right] - sizes[left])
    .slice(0, MAX_CLASSES)
    .sort((left, right) => left - right);
  const counts = shown.map(() => shown.map(() => 0));
  for (const [label, prediction, count] of cells) {
    if (shown.includes(label) && shown.includes(prediction))
      counts[shown.indexOf(label)][shown.indexOf(prediction)] = count;
  }
  const names = shown.map((i) => classes[i]);
  const note = shown.length < classes.length ? `The ${shown.length} largest of ${classes.length} classes.` : undefined;
  return [
    { kind: 'confusion', id: 'confusion', title: 'Confusion matrix', note, names, counts },
    {
      kind: 'bars',
      id: 'classes',
      title: 'Rows by class',
      note,
      names,
      values: shown.map((i) => sizes[i]),
      label: 'rows',
    },
  ];
}

async function residualBlocks({ scored, rows }: Assessment, { labelCol, predictionCol }: Columns): Promise<Block[]> {
  const stride = Math.ceil(rows / MAX_RESIDUALS);
  const sample = scored.filter(positionColumn().mod(stride).equalTo(0));
  const pairs = await sample
    .select(col(predictionCol).alias('x'), col(labelCol).minus(col(predictionCol)).alias('y'))
    .collect();
  const points = pairs.map(({ x, y }): Point => [Number(x), Number(y)]);
  const note = stride > 1 ? `One row in ${formatCount(stride)}.` : undefined;
  return [
    {
      kind: 'scatter',
      id: 'residuals',
      title: 'Residuals',
      note,
      points,
      xLabel: 'predicted',
      yLabel: 'actual − predicted',
    },
  ];
}

async function clusterBlocks({ scored }: Assessment, predictionCol: string): Promise<Block[]> {
  const { cells } = await measureMulticlass(scored, { labelCol: predictionCol, predictionCol });
  const shown = cells.toSorted((left, right) => right[2] - left[2]).slice(0, MAX_CLUSTERS);
  const note = shown.length < cells.length ? `The ${shown.length} largest of ${cells.length} clusters.` : undefined;
  const [names, values] = [shown.map(([cluster]) => `cluster ${cluster}`), shown.map(([, , count]) => count)];
  return [{ kind: 'bars', id: 'clusters', title: 'Rows by cluster', note, names, values, label: 'rows' }];
}

/** The metrics, and the charts that suit the task. */
export async function qualityBlocks(assessment: Assessment): Promise<Block[]> {
  const { outline, rows, metrics } = assessment;
  const values = Object.entries(metrics).map(([name, value]) => [name, formatNumber(value)] as const);
  const figures: Block = { kind: 'figures', values: [['rows measured', formatCount(rows)], ...values] };
  // The charts are computed by tasks, which a cluster cannot run.
  if (outline.task === 'ranking' || backendOf(assessment.scored)) return [figures];
  const [predictionCol] = columnsNamedBy(outline.predictor, 'predictionCol');
  if (outline.labelCol === undefined) return [figures, ...(await clusterBlocks(assessment, predictionCol))];
  const columns = { labelCol: outline.labelCol, predictionCol };
  if (outline.task === 'regression') return [figures, ...(await residualBlocks(assessment, columns))];
  return [figures, ...(await curveBlocks(assessment, columns)), ...(await classBlocks(assessment, columns))];
}
