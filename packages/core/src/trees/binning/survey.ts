// One pass over the raw rows finds what binning must know beforehand: a sample, the gaps, and the sizes.
import { defineTask, takeRows, type TaskContext, type VectorColumn } from '@kindling/engine';
import { PositionalRandom, treesKernels, type Seed } from '@kindling/linalg';
import { piecesOf } from './blocks.js';
import type { TrainingRows } from './training-rows.js';

/** Rows that thresholds are chosen from. */
export interface Sample {
  readonly features: VectorColumn;
  readonly weights: Float64Array | undefined;
}

/** Sums over rows. Those of labels and weights leave out the rows held out. */
export interface LabelTotals {
  numRows: number;
  weight: number;
  heldOutWeight: number;
  /** The largest weight, and the largest magnitude of a label. */
  maxWeight: number;
  maxLabel: number;
}

/** What one partition holds. */
export interface Survey {
  readonly sample: Sample;
  readonly sampleNonZeros: number;
  readonly totals: LabelTotals;
  /** The features that have missing values. */
  readonly gaps: readonly number[];
  /** For each of the partition's pieces, at least the number of its values that are not zero. */
  readonly pieceEntries: readonly number[];
}

interface SurveyArgs {
  readonly firstRows: readonly number[];
  readonly blockRows: number;
  readonly fraction: number;
  readonly seed: Seed;
}

function countNonZeros(values: Float64Array): number {
  let count = 0;
  for (let at = 0; at < values.length; at++) if (values[at] !== 0) count++;
  return count;
}

function gapsIn(features: VectorColumn, context: TaskContext): number[] {
  const gaps = new Set<number>();
  const { values, length, size } = features;
  if (features.type === 'sparse') {
    for (let at = 0; at < values.length; at++) if (Number.isNaN(values[at])) gaps.add(features.indices[at]);
  } else if (values.length > 0) {
    const space = context.workspace(values);
    const flags = space.zeros(Uint8Array, size);
    space.kernels(treesKernels).markMissing(space.put(values).byteOffset, length, size, flags.byteOffset);
    flags.forEach((flag, feature) => flag && gaps.add(feature));
  }
  return [...gaps];
}

/** Surveys one partition. */
export const survey = defineTask(
  import.meta.url,
  'trees.survey',
  (rows: TrainingRows, args: SurveyArgs, context): Survey => {
    const { features, labels, weights, heldOut } = rows;
    const firstRow = args.firstRows[context.partition];
    const random = new PositionalRandom(args.seed);
    const limit = args.fraction * 2 ** 32;
    const totals: LabelTotals = { numRows: 0, weight: 0, heldOutWeight: 0, maxWeight: 0, maxLabel: 0 };
    const chosen: number[] = [];
    for (let row = 0; row < features.length; row++) {
      const weight = weights ? weights[row] : 1;
      totals.maxWeight = Math.max(totals.maxWeight, weight);
      totals.maxLabel = Math.max(totals.maxLabel, Math.abs(labels[row]));
      if (heldOut?.[row]) {
        totals.heldOutWeight += weight;
        continue;
      }
      totals.numRows++;
      totals.weight += weight;
      if (random.bits(firstRow + row) >>> 0 < limit) chosen.push(row);
    }
    const sample = takeRows(features, new Int32Array(chosen)) as VectorColumn;
    const sampleNonZeros = countNonZeros(sample.values);
    // Dense rows are counted only if they look sparse enough to be stored so.
    const denseEntries = (values: Float64Array): number =>
      4 * sampleNonZeros <= sample.values.length ? countNonZeros(values) : values.length;
    return {
      sampleNonZeros,
      sample: { features: sample, weights: weights && Float64Array.from(chosen, (row) => weights[row]) },
      totals,
      gaps: gapsIn(features, context),
      pieceEntries: piecesOf(firstRow, features.length, args.blockRows).map(({ from, count }) =>
        features.type === 'sparse'
          ? features.offsets[from + count] - features.offsets[from]
          : denseEntries(features.values.subarray(from * features.size, (from + count) * features.size)),
      ),
    };
  },
);

/** The totals of all the partitions. */
export function addTotals(surveys: readonly Survey[]): LabelTotals {
  return surveys
    .map(({ totals }) => totals)
    .reduce((left, right) => ({
      numRows: left.numRows + right.numRows,
      weight: left.weight + right.weight,
      heldOutWeight: left.heldOutWeight + right.heldOutWeight,
      maxWeight: Math.max(left.maxWeight, right.maxWeight),
      maxLabel: Math.max(left.maxLabel, right.maxLabel),
    }));
}
