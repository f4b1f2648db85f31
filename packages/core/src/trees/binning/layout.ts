import { countBelow } from './thresholds.js';

/** The most bins of one feature, its missing values included. */
export const MAX_BINS = 65536;

/**
 * How features map to bins. Only features that can be split have a place here, and the arrays are indexed by place.
 * A feature's values take the first bins, and its missing values, if it has any, the last.
 */
export interface BinLayout {
  readonly numFeatures: number;
  /** The feature at each place, ascending. */
  readonly features: Int32Array;
  /** 0 for a continuous feature. */
  readonly numCategories: Int32Array;
  readonly hasMissing: Uint8Array;
  /** The bin of the value 0. */
  readonly zeroBins: Int32Array;
  /** A histogram has a cell a bin: those of place p are `starts[p]` to `starts[p + 1]`. */
  readonly starts: Int32Array;
  /** The upper edge of each continuous bin, by cell. That of a feature's last value bin is Infinity. */
  readonly edges: Float64Array;
  /** The bytes that the earlier places take in one row. A place takes two only if it has over 256 bins. */
  readonly byteStarts: Int32Array;
  /** The places that take one byte, and those that take two. */
  readonly narrow: Int32Array;
  readonly wide: Int32Array;
}

/** What is known of one feature that can be split. */
export interface FeatureBins {
  readonly feature: number;
  readonly numCategories: number;
  readonly thresholds: readonly number[];
  readonly hasMissing: boolean;
}

/** Lays out the bins of `used`, which are in ascending order. */
export function layOutBins(numFeatures: number, used: readonly FeatureBins[]): BinLayout {
  const [starts, byteStarts] = [new Int32Array(used.length + 1), new Int32Array(used.length + 1)];
  const [narrow, wide]: number[][] = [[], []];
  used.forEach(({ numCategories, thresholds, hasMissing }, place) => {
    const numBins = (numCategories || thresholds.length + 1) + Number(hasMissing);
    starts[place + 1] = starts[place] + numBins;
    byteStarts[place + 1] = byteStarts[place] + (numBins > 256 ? 2 : 1);
    (numBins > 256 ? wide : narrow).push(place);
  });
  const edges = new Float64Array(starts[used.length]).fill(Infinity);
  used.forEach(({ thresholds }, place) => edges.set(thresholds, starts[place]));
  return {
    numFeatures,
    features: Int32Array.from(used, ({ feature }) => feature),
    numCategories: Int32Array.from(used, ({ numCategories }) => numCategories),
    hasMissing: Uint8Array.from(used, ({ hasMissing }) => Number(hasMissing)),
    zeroBins: Int32Array.from(used, (_, place) => countBelow(edges, 0, starts[place], starts[place + 1])),
    starts,
    edges,
    byteStarts,
    narrow: Int32Array.from(narrow),
    wide: Int32Array.from(wide),
  };
}

/** The number of bins at a place. */
export function numBinsAt(layout: BinLayout, place: number): number {
  return layout.starts[place + 1] - layout.starts[place];
}

/** Whether a place's bins take two bytes. */
export function isWide(layout: BinLayout, place: number): boolean {
  return numBinsAt(layout, place) > 256;
}

/** The bin of a value, or -1 if the feature is categorical and the value is none of its categories. */
export function binOf(layout: BinLayout, place: number, value: number): number {
  if (Number.isNaN(value)) return numBinsAt(layout, place) - 1;
  const numCategories = layout.numCategories[place];
  if (numCategories === 0) return countBelow(layout.edges, value, layout.starts[place], layout.starts[place + 1]);
  return Number.isInteger(value) && value >= 0 && value < numCategories ? value : -1;
}
