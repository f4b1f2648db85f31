// Bins of numbers for naive Bayes. They are deciles, but for where those would put rare values in a common one's bin.
import { Bucketizer, Pipeline, QuantileDiscretizer, type PipelineStage, type Transformer } from '@kindling/core';
import type { DataFrame } from '@kindling/engine';
import type { ColumnProfile } from '../data/profile.js';

/** The most bins that a column gets. */
export const NUM_BINS = 10;

function refined(splits: readonly number[], { min, max, isWhole }: ColumnProfile): readonly number[] {
  const isFewWholes = isWhole && max > min && max - min < NUM_BINS && Math.abs(min) < 2 ** 31;
  if (isFewWholes) return [-Infinity, ...Array.from({ length: max - min }, (_, step) => min + step + 0.5), Infinity];
  if (splits[1] !== min) return splits;
  // A bin holds its lower edge, so the first is empty, and the least value shares the second.
  const edge = min + (isWhole ? 0.5 : (Math.min(splits[2], max) - min) * 1e-9);
  return edge < splits[2] ? splits.with(1, edge) : splits;
}

/** Fits stages, as a pipeline does. `binned` describes the columns of their discretizer, if they have one. */
export async function fitWithBins(
  stages: readonly PipelineStage[],
  binned: readonly ColumnProfile[],
  rows: DataFrame,
  signal: AbortSignal,
): Promise<readonly Transformer[]> {
  const fit = async (some: PipelineStage[]): Promise<readonly Transformer[]> =>
    (await new Pipeline({ stages: some }).fit(rows, { signal })).stages;
  const end = stages.findIndex((stage) => stage instanceof QuantileDiscretizer) + 1;
  const fitted = end === 0 ? [] : await fit(stages.slice(0, end));
  const first = fitted.map((stage) =>
    stage instanceof Bucketizer
      ? stage.copy({ splitsArray: stage.params.splitsArray?.map((splits, i) => refined(splits, binned[i])) })
      : stage,
  );
  return fit([...first, ...stages.slice(end)]);
}
