import { numBinsAt, type BinLayout } from '../binning/layout.js';
import type { SplitRule } from '../structure/tree.js';

/** A test of one binned feature. */
export interface BinRule {
  readonly place: number;
  /** For a continuous feature, the last bin that goes left. */
  readonly bin: number;
  /** For a categorical one, the categories that go left, ascending. */
  readonly categories: Uint16Array | undefined;
  readonly missingLeft: boolean;
}

/** The best way to split a node, with the sums on each side. */
export interface Split {
  readonly rule: BinRule;
  readonly gain: number;
  readonly left: readonly number[];
  readonly right: readonly number[];
}

/** Writes each bin's side: 0 for left, 1 for right. */
export function writeSides(layout: BinLayout, rule: BinRule, sides: Uint8Array): void {
  const numBins = numBinsAt(layout, rule.place);
  const lastLeft = rule.categories ? -1 : rule.bin;
  for (let bin = 0; bin < numBins; bin++) sides[bin] = bin > lastLeft ? 1 : 0;
  for (const category of rule.categories ?? []) sides[category] = 0;
  if (layout.hasMissing[rule.place]) sides[numBins - 1] = rule.missingLeft ? 0 : 1;
}

/** The same test, of the feature's raw values. */
export function rawRule(layout: BinLayout, { place, bin, categories, missingLeft }: BinRule): SplitRule {
  return {
    feature: layout.features[place],
    threshold: categories ? 0 : layout.edges[layout.starts[place] + bin],
    numCategories: categories ? layout.numCategories[place] : -1,
    categories: categories ?? [],
    missingLeft,
  };
}
