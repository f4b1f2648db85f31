// From a DataFrame and a learner's params to its trees: check the rows, bin them, and grow.
import { quote, type Attribute, type DataFrame } from '@kindling/engine';
import { DataError, ParamError, type Seed } from '@kindling/linalg';
import type { ParamValues } from '../params/param-spec.js';
import type { FitContext } from '../pipeline/fit-context.js';
import { suggestSlot } from '../pipeline/vector-sizes.js';
import { inspectInstances, type InstanceRules } from '../prediction/instances.js';
import { BinnedData } from './binning/binned-data.js';
import { MAX_BINS } from './binning/layout.js';
import { trainingRowsOf, type TrainingColumns } from './binning/training-rows.js';
import { boost } from './ensembles/boosting.js';
import { growForest, type ForestSettings } from './ensembles/forest.js';
import type { LossName } from './ensembles/losses.js';
import { featuresPerNode } from './growing/feature-subsets.js';
import { planGrowth, scansEveryFeature, type GrowthSettings } from './growing/settings.js';
import type { BOOSTING_PARAMS, TREE_PARAMS } from './params.js';
import { TreeEnsemble, type EnsembleData } from './tree-ensemble.js';

/** Sums of squares overflow beyond these: in doubles, and in the floats of second-order boosting. */
const MAX_MAGNITUDE = { double: 1e140, float: 1e30 };

type TreeValues = ParamValues<typeof TREE_PARAMS> & TrainingColumns & { readonly seed: Seed };
type ForestValues = TreeValues & Partial<ForestSettings> & Pick<GrowthSettings, 'impurity' | 'categoryOrder'>;
type BoostingValues = TreeValues & ParamValues<typeof BOOSTING_PARAMS> & { readonly lossType: LossName };

/** What differs between learners, up to the point where the rows are binned. */
interface Learner {
  readonly labels: InstanceRules['labels'];
  readonly floats: boolean;
  subsetSize(numFeatures: number): number;
  readonly countsClasses: boolean;
  grow(data: BinnedData, numClasses: number, subsetSize: number): Promise<Omit<EnsembleData, 'numFeatures' | 'names'>>;
}

function categoricalOf(
  params: TreeValues,
  slots: readonly Attribute[] | undefined,
  numFeatures: number,
): Map<number, number> {
  const counts = new Map<number, number>();
  slots?.forEach(({ numCategories }, feature) => numCategories && counts.set(feature, numCategories));
  const names = slots?.map(({ name }) => name ?? '') ?? [];
  for (const [key, count] of Object.entries(params.categoricalFeatures ?? {})) {
    const feature = /^\d+$/.test(key) ? Number(key) : names.indexOf(key);
    if (feature < 0 || feature >= numFeatures) {
      const cure = feature < 0 ? suggestSlot(key, names) : `Its slots are 0 to ${numFeatures - 1}.`;
      throw new ParamError(
        `categoricalFeatures names ${quote(key)}, which is no slot of ${quote(params.featuresCol)}. ${cure}`,
      );
    }
    counts.set(feature, count);
  }
  for (const [feature, count] of counts) {
    if (count < 2) counts.delete(feature);
    if (count < MAX_BINS) continue;
    throw new DataError(
      `Slot ${names[feature] ? quote(names[feature]) : feature} of ${quote(params.featuresCol)} has ${count} categories, and trees take ` +
        `up to ${MAX_BINS - 1}. Leave it out, group its rare values, or make it continuous with categoricalFeatures.`,
    );
  }
  return counts;
}

function checkTotals({ totals, format }: BinnedData, params: TreeValues, floats: boolean): void {
  const indicator = `Column ${quote(params.validationIndicatorCol)} (validationIndicatorCol)`;
  if (totals.weight === 0)
    throw new DataError(`${indicator} leaves no row with any weight to train on. Make it false for most rows.`);
  if (format.validated && totals.heldOutWeight === 0) {
    throw new DataError(`${indicator} holds out no row with any weight. Make it true for some rows, or do not set it.`);
  }
  if (Math.max(totals.maxLabel, 1) * Math.max(totals.maxWeight, 1) > MAX_MAGNITUDE[floats ? 'float' : 'double']) {
    throw new DataError(
      `Labels of up to ${totals.maxLabel} with weights of up to ${totals.maxWeight} are too large to add up. Rescale them.`,
    );
  }
}

async function fitTrees(df: DataFrame, params: TreeValues, learner: Learner): Promise<TreeEnsemble> {
  const { featuresCol, labelCol, maxBins, seed } = params;
  using rows = await trainingRowsOf(df, params).cache();
  const summary = await inspectInstances(rows, df.schema, params, { labels: learner.labels, features: 'any' });
  const { numFeatures } = summary;
  const slots = df.schema.field(featuresCol).metadata?.slots;
  const subsetSize = learner.subsetSize(numFeatures);
  const [weighted, validated] = [Boolean(params.weightCol), Boolean(params.validationIndicatorCol)];
  const raw = { session: df.session, rows, summary, featuresCol, slots, weighted, validated };
  const cellClasses = learner.countsClasses ? summary.classWeights.length : 0;
  const rowMajor = cellClasses <= 2 && scansEveryFeature(numFeatures, subsetSize, cellClasses);
  using data = await BinnedData.of(raw, {
    maxBins,
    seed,
    rowMajor,
    categorical: categoricalOf(params, slots, numFeatures),
  });
  checkTotals(data, params, learner.floats);
  const grown = await learner.grow(data, summary.classWeights.length, subsetSize);
  const names = { features: slots, classes: df.schema.field(labelCol).metadata?.attribute?.categories };
  return new TreeEnsemble({ ...grown, numFeatures, names });
}

/** Fits a forest, or a single tree if there is no `numTrees`. */
export function fitForest(
  df: DataFrame,
  params: ForestValues & { featureSubsetStrategy?: string },
  context: FitContext,
): Promise<TreeEnsemble> {
  const settings = { numTrees: 1, subsamplingRate: 1, bootstrap: false, pruneTree: true, ...params };
  const classifies = params.impurity !== 'variance';
  return fitTrees(df, params, {
    labels: classifies ? 'classes' : 'numbers',
    floats: false,
    countsClasses: classifies,
    subsetSize: (numFeatures) =>
      featuresPerNode(params.featureSubsetStrategy ?? 'all', numFeatures, settings.numTrees, classifies),
    async grow(data, numClasses, subsetSize) {
      const growth = planGrowth(data, { ...params, numClasses, numScores: 0, featuresPerNode: subsetSize });
      const trees = await growForest(data, growth, settings, context);
      return { kind: params.numTrees ? 'forest' : 'tree', trees, treeWeights: trees.map(() => 1), numClasses };
    },
  });
}

/** Fits boosted trees. */
export function fitBoosted(df: DataFrame, params: BoostingValues, context: FitContext): Promise<TreeEnsemble> {
  const { secondOrder, lossType } = params;
  const classifies = lossType === 'logistic';
  return fitTrees(df, params, {
    labels: classifies ? 'classes' : 'numbers',
    floats: secondOrder,
    countsClasses: false,
    subsetSize: (numFeatures) => featuresPerNode(params.featureSubsetStrategy, numFeatures, 1, false),
    async grow(data, numClasses, subsetSize) {
      // The metadata may list a class that no row has, such as the one that StringIndexer keeps for unseen labels.
      const many = secondOrder ? numClasses > 2 : data.totals.maxLabel > 1 && classifies;
      if (many && !secondOrder) {
        throw new DataError(
          `Column ${quote(params.labelCol)} (labelCol) has ${numClasses} classes, but Spark's boosting takes only 0 and 1. ` +
            'Set secondOrder to true, or use RandomForestClassifier.',
        );
      }
      const [impurity, numScores] = [secondOrder ? ('newton' as const) : ('variance' as const), many ? numClasses : 1];
      const growth = planGrowth(data, { ...params, impurity, numClasses: 0, numScores, featuresPerNode: subsetSize });
      const members = await boost(data, growth, { ...params, loss: many ? 'softmax' : lossType }, context);
      return { kind: 'boosted', ...members, numClasses: classifies ? Math.max(numScores, 2) : 0 };
    },
  });
}
