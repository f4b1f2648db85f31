import type { Seed } from '@kindling/linalg';
import type { BinnedData } from '../binning/binned-data.js';
import { EXACT_ROWS } from '../binning/blocks.js';
import { numBinsAt } from '../binning/layout.js';
import { cellShape, type Criterion } from './criterion.js';
import type { GrowthPlan } from './plan.js';

/** More memory than this for partial histograms, or for kept ones, only makes them fall out of cache. */
const USEFUL_BYTES = 16 * 2 ** 20;
const MAX_HISTOGRAMS = 512;
/** Spark's own bound allows more, but the subsets to try double with each category. */
const MAX_UNORDERED = 16;

/** What a learner asks of the grower. */
export interface GrowthSettings {
  readonly impurity: Criterion['kind'];
  readonly numClasses: number;
  readonly numScores: number;
  readonly maxDepth: number;
  readonly maxBins: number;
  readonly minInstancesPerNode: number;
  readonly minWeightFractionPerNode: number;
  readonly minInfoGain: number;
  readonly maxMemoryInMB: number;
  readonly featuresPerNode: number;
  readonly seed: Seed;
  readonly categoryOrder?: string;
  readonly regLambda?: number;
  readonly minChildWeight?: number;
}

/** The settings, worked out for some data. None of it depends on the number of workers. */
export interface Growth extends Pick<GrowthSettings, 'maxDepth' | 'featuresPerNode' | 'seed'> {
  readonly plan: GrowthPlan;
  /** How many histograms may be kept for subtraction. */
  readonly keptHistograms: number;
  /** The children of a smaller node are scanned, which costs less than keeping its histogram. */
  readonly minRowsToKeep: number;
  /** Whether a histogram that takes no part in subtraction holds only the features drawn for its node. */
  readonly packs: boolean;
}

/**
 * Whether to make histograms of every feature. When nodes draw only some, that still pays as long as it lets the
 * larger child come from subtraction, and whole rows be scanned at once.
 */
export function scansEveryFeature(numFeatures: number, featuresPerNode: number, numClasses: number): boolean {
  return featuresPerNode >= numFeatures || (numClasses <= 2 && numFeatures <= 6 * featuresPerNode);
}

function criterionOf({ format, totals }: BinnedData, settings: GrowthSettings): Criterion {
  const { impurity, numClasses, minInstancesPerNode, minWeightFractionPerNode } = settings;
  const counted = impurity === 'newton' ? minInstancesPerNode > 1 || minWeightFractionPerNode > 0 : format.weighted;
  const numBins = Math.min(settings.maxBins, totals.numRows);
  return {
    ...cellShape(impurity, numClasses, counted),
    minInstances: minInstancesPerNode,
    minWeight: minWeightFractionPerNode * totals.weight,
    minGain: settings.minInfoGain,
    exact: totals.numRows <= EXACT_ROWS,
    orderByRate: settings.categoryOrder === 'rate',
    maxUnordered: numClasses > 2 ? Math.min(Math.floor(Math.log2((numBins >> 1) + 1) + 1), MAX_UNORDERED) : 0,
    l2: settings.regLambda ?? 0,
    minHessian: settings.minChildWeight ?? 0,
  };
}

/** Works out the criterion, and the room for histograms. */
export function planGrowth(data: BinnedData, settings: GrowthSettings): Growth {
  const { format } = data;
  const { maxDepth, featuresPerNode, seed, numScores } = settings;
  const criterion = criterionOf(data, settings);
  const drawn = featuresPerNode < format.layout.numFeatures;
  const whole = scansEveryFeature(format.layout.numFeatures, featuresPerNode, criterion.numClasses);
  // Subtraction is left out where its rounding would matter: against Spark's sums, and among uneven weights.
  const subtracts = whole && (criterion.kind === 'newton' || !(criterion.exact || format.weighted));
  const packs = drawn && !format.sparse;
  const sizes = format.layout.features
    .map((_, place) => numBinsAt(format.layout, place))
    .sort()
    .reverse();
  const numCells = sizes
    .subarray(0, packs && !subtracts ? featuresPerNode : sizes.length)
    .reduce((sum, size) => sum + size, 0);
  const histogramLength = 8 * Math.ceil((Math.max(numCells, 1) * criterion.width) / 8);
  const affordable = Math.min(settings.maxMemoryInMB * 2 ** 19, USEFUL_BYTES) / (8 * histogramLength);
  const widest = Math.min(2 ** (maxDepth - 1), MAX_HISTOGRAMS, data.totals.numRows);
  const plan = {
    ...format,
    criterion,
    maxBins: sizes[0] ?? 0,
    histogramLength,
    partialsPerBlock: Math.max(2, Math.floor(Math.min(affordable / data.blocks.length, widest))),
    floatPairs: criterion.kind === 'newton' || (criterion.numClasses > 0 && !format.weighted),
    numScores,
  };
  return {
    plan,
    maxDepth,
    featuresPerNode,
    seed,
    packs,
    minRowsToKeep: Math.max(256, drawn ? (4 * data.blocks.length * numCells) / Math.max(sizes.length, 1) : 0),
    keptHistograms: subtracts ? Math.floor(Math.min(affordable, widest)) : 0,
  };
}
