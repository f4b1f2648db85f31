// What the model learnt, and how.
import {
  LinearRegressionModel,
  LinearSVCModel,
  LogisticRegressionModel,
  Model,
  showValue,
  TreeEnsemble,
  type Transformer,
} from '@kindling/core';
import type { Attribute, Schema } from '@kindling/engine';
import { slotsNamed } from '../models/feature-names.js';
import { columnsNamedBy, flattenStages, outlineOf, type Outline } from '../models/outline.js';
import { candidateName, tuningOf } from '../models/tuning.js';
import { formatCount, formatNumber, shorten } from '../terminal/format.js';
import { DRAWN_DEPTH, drawnNodes } from './tree-drawing.js';
import type { Block, Point } from './content.js';

const MAX_BARS = 16;
const MAX_CLASS_CHARTS = 6;

function largest(
  id: string,
  title: string,
  label: string,
  weights: ArrayLike<number>,
  slots: readonly Attribute[],
): Block[] {
  const used = Array.from(weights, (_, i) => i).filter((i) => weights[i] !== 0);
  const shown = used.sort((left, right) => Math.abs(weights[right]) - Math.abs(weights[left])).slice(0, MAX_BARS);
  if (shown.length === 0) return [];
  const part = shown.length < weights.length ? `The ${shown.length} largest of ${formatCount(weights.length)}. ` : '';
  const note =
    part + (label === 'coefficient' ? 'Each is per unit of its feature, so sizes compare only where units do.' : '');
  const names = shown.map((i) => slots[i]?.name ?? `feature ${i}`);
  return [{ kind: 'bars', id, title, note, label, names, values: shown.map((i) => weights[i]) }];
}

function treeBlocks(
  { kind, trees, importances, names }: TreeEnsemble,
  classes: readonly string[],
  known: readonly Attribute[],
): Block[] {
  const slots = known.length > 0 ? known : (names.features ?? []);
  const [tree] = trees;
  const title = kind === 'tree' ? 'The tree' : 'The first tree';
  const note =
    tree.depth > DRAWN_DEPTH
      ? `The top ${DRAWN_DEPTH} of ${tree.depth} levels. Leaves are orange.`
      : 'Leaves are orange.';
  return [
    ...largest('importances', 'Feature importances', 'share of the gain', importances.toArray(), slots),
    { kind: 'tree', id: 'tree', title, note, nodes: drawnNodes(tree, slots, kind === 'boosted' ? [] : classes) },
  ];
}

function weightBlocks({ predictor, classes }: Outline, slots: readonly Attribute[]): Block[] {
  if (predictor instanceof Model && predictor.data instanceof TreeEnsemble)
    return treeBlocks(predictor.data, classes, slots);
  if (predictor instanceof LogisticRegressionModel && predictor.coefficientMatrix.numRows > 1) {
    const rows = predictor.coefficientMatrix.toRows().slice(0, MAX_CLASS_CHARTS);
    return rows.flatMap((row, i) =>
      largest(`coefficients-${i}`, `Coefficients for ${classes[i]}`, 'coefficient', row, slots),
    );
  }
  if (
    predictor instanceof LogisticRegressionModel ||
    predictor instanceof LinearRegressionModel ||
    predictor instanceof LinearSVCModel
  ) {
    const title = classes.length === 2 ? `Coefficients for ${classes[1]}` : 'Coefficients';
    return largest('coefficients', title, 'coefficient', predictor.coefficients.toArray(), slots);
  }
  return [];
}

function lossBlocks(predictor: Transformer | undefined, recorded: readonly Point[] = []): Block[] {
  const summarised = predictor as { hasSummary?: boolean; summary?: { objectiveHistory?: number[] } } | undefined;
  const history = summarised?.hasSummary ? summarised.summary?.objectiveHistory : undefined;
  const points = history?.map((loss, i): Point => [i, loss]) ?? recorded;
  return points.length < 2
    ? []
    : [{ kind: 'curve', id: 'loss', title: 'Loss by iteration', points, xLabel: 'iteration', yLabel: 'loss' }];
}

function tuningBlocks(model: Transformer): Block[] {
  const tuning = tuningOf(model);
  if (!tuning) return [];
  const { metricName, results } = tuning;
  const best = results.slice(0, MAX_BARS);
  const rows = results.map((result) => [
    candidateName(result),
    formatNumber(result.metric),
    result.foldMetrics.map(formatNumber).join(', '),
  ]);
  return [
    {
      kind: 'bars',
      id: 'tuning',
      title: 'Tuning',
      note: 'Best first.',
      label: metricName,
      names: best.map(candidateName),
      values: best.map(({ metric }) => metric),
    },
    { kind: 'table', title: 'Candidates', rows: [['Params', metricName, 'By fold'], ...rows] },
  ];
}

function stageTable(model: Transformer): Block {
  const rows = flattenStages(model).map(({ definition, paramState }) => {
    const params = [...paramState.explicit].map(([name, value]) => `${name}=${shorten(showValue(value), 70)}`);
    return [definition.name, params.join(', ')];
  });
  return { kind: 'table', title: 'Stages', rows: [['Stage', 'Params that were set'], ...rows] };
}

/** The blocks on a model. With the schema of its input, features have names. */
export function modelBlocks(
  model: Transformer,
  input: Schema | undefined,
  losses: readonly Point[] | undefined,
): Block[] {
  const outline = outlineOf(model);
  const [featuresCol] = outline ? columnsNamedBy(outline.predictor, 'featuresCol') : [];
  const slots =
    (outline && input && featuresCol && slotsNamed(featuresCol, outline.stages, model.transformSchema(input))) || [];
  return [
    ...(outline ? weightBlocks(outline, slots) : []),
    ...lossBlocks(outline?.predictor, losses),
    ...tuningBlocks(model),
    stageTable(model),
  ];
}
