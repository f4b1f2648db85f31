import { quote, type CachedDataset, type DataFrame } from '@kindling/engine';
import { DataError, mergeMoments, type Moments } from '@kindling/linalg';
import { inspectInstances, instancesOf } from '../../prediction/instances.js';
import type { InstanceColumns, InstanceRules, InstanceSummary } from '../../prediction/instances.js';
import { canRegroupInArena, featureRanges, toBlock, type Block, type Coverage } from './blocks.js';
import { findActive, joinActive, measureBlock, outlineBlock } from './feature-moments.js';
import type { ActiveFeatures, BlockOutline } from './feature-moments.js';

/** Checked rows in shared memory. Only the active features are optimised: the others have coefficient 0. */
export interface TrainingSet extends InstanceSummary, ActiveFeatures, Disposable {
  readonly session: DataFrame['session'];
  readonly blocks: CachedDataset<Block>;
  /** The layouts that the blocks have. */
  readonly layouts: ReadonlySet<BlockOutline['layout']>;
  readonly coverage: Coverage;
  /** The moments of the label. */
  readonly labels: Moments;
}

/** Caches, checks and measures a DataFrame's rows. Dispose of the result. */
export async function loadTrainingSet(
  df: DataFrame,
  columns: InstanceColumns,
  labelRule: InstanceRules['labels'],
): Promise<TrainingSet> {
  const { session } = df;
  const blocks = await instancesOf(df, columns)
    .mapPartitions(toBlock, { inArena: canRegroupInArena(session) })
    .cache();
  const held: Disposable[] = [blocks];
  const dispose = (): void => held.forEach((each) => each[Symbol.dispose]());
  const inspect = (features: InstanceRules['features']): Promise<InstanceSummary> =>
    inspectInstances(blocks, df.schema, columns, { labels: labelRule, features });
  try {
    // A NaN shows in the moments, which saves a pass, unless it lies in a row of weight 0.
    const summary = await inspect(columns.weightCol ? 'finite' : 'any');
    const outlines = await blocks.mapPartitions(outlineBlock, undefined).collect();
    const labels = outlines.map((outline) => outline.labels).reduce(mergeMoments);
    let [covered, pieces] = [0, 0];
    const starts = Int32Array.from([0, ...outlines.flatMap((outline) => outline.covered).map((n) => (covered += n))]);
    const firstPieces = Int32Array.from([0, ...outlines.map((outline) => (pieces += outline.covered.length))]);
    const coverage = { starts, firstPieces, features: session.allocate(Int32Array, covered) };
    held.push(coverage.features);
    using cells = session.allocate(Float64Array, 3 * covered);
    await blocks.mapPartitions(measureBlock, { ...coverage, cells }).collect();
    const ranges = blocks.parallelize(featureRanges(summary.numFeatures, session.workers));
    const features = joinActive(await ranges.mapPartitions(findActive, { ...coverage, cells, labels }).collect());
    const overflow = features.std.findIndex((std) => !Number.isFinite(std));
    if (overflow >= 0 || !Number.isFinite(labels.squares[0])) {
      await inspect('finite');
      const where =
        overflow < 0 ? quote(columns.labelCol) : `${quote(columns.featuresCol)}, slot ${features.active[overflow]},`;
      throw new DataError(`Column ${where} has values so large that their squares overflow. Rescale them.`);
    }
    const layouts = new Set(outlines.map((outline) => outline.layout));
    return { ...summary, ...features, session, blocks, layouts, coverage, labels, [Symbol.dispose]: dispose };
  } catch (error) {
    dispose();
    throw error;
  }
}
