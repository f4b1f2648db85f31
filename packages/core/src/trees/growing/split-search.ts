import type { Workspace } from '@kindling/engine';
import { numBinsAt, type BinLayout } from '../binning/layout.js';
import { unknownGoesLeft } from '../structure/tree.js';
import { countOf, impurityOf, weightOf, type Criterion } from './criterion.js';
import { GainBound } from './gain-bound.js';
import type { BinRule, Split } from './split.js';
import { EMPTY_HESSIAN, Sweep } from './sweep.js';

/** Second-order boosting shrinks a category's step towards its node's, as if by this much more hessian. */
const CATEGORY_SMOOTHING = 10;
/** Among many categories, those under a few times minChildWeight are too rare to rank: their order would fit noise. */
const MANY_CATEGORIES = 32;
const RARE_FACTOR = 10;

/** Finds a node's best split in its histogram. */
export class SplitSearch {
  readonly #layout: BinLayout;
  readonly #criterion: Criterion;
  readonly #sweep: Sweep;
  readonly #bound: GainBound;
  readonly #ceilings: Float64Array;
  readonly #order: Int32Array;
  readonly #keys: Float64Array;
  readonly #packed: Float64Array;
  #sums: readonly number[] = [];
  /** A cell whose count is at most this is empty. */
  #empty = 0;
  #rule: BinRule | undefined;

  constructor(layout: BinLayout, criterion: Criterion, maxBins: number, space: Workspace) {
    this.#layout = layout;
    this.#criterion = criterion;
    this.#sweep = new Sweep(criterion);
    this.#bound = new GainBound(criterion, space);
    this.#ceilings = space.empty(Float64Array, layout.features.length);
    this.#order = new Int32Array(maxBins);
    this.#keys = new Float64Array(maxBins);
    this.#packed = new Float64Array(maxBins);
  }

  /**
   * The best split of a node with these sums, if any gains anything. The first of equal splits wins.
   * The cells of the feature at `places[i]` start at `cells[starts[i]]`, in the workspace.
   */
  best(sums: readonly number[], cells: Float64Array, places: number[], starts: number[]): Split | undefined {
    const [sweep, ceilings] = [this.#sweep, this.#ceilings];
    this.#sums = sums;
    this.#empty = this.#criterion.kind === 'newton' && this.#criterion.countAt < 0 ? EMPTY_HESSIAN * sums[1] : 0;
    this.#bound.start(sums);
    let likeliest = -1;
    for (let i = 0; i < places.length; i++) {
      ceilings[i] = this.#ceilingOf(places[i], cells, starts[i]);
      if (ceilings[i] < Infinity && (likeliest < 0 || ceilings[i] > ceilings[likeliest])) likeliest = i;
    }
    this.#restart();
    if (likeliest >= 0) this.#tryFeature(places[likeliest], cells, starts[likeliest]);
    // Its gain usually rules out all the rest. If not, those left are tried in order, for the sake of ties.
    const floor = sweep.gain;
    if (places.some((_, i) => i !== likeliest && !(ceilings[i] < floor))) {
      this.#restart();
      places.forEach((place, i) => {
        if (!(ceilings[i] < Math.max(floor, sweep.gain))) this.#tryFeature(place, cells, starts[i]);
      });
    }
    const { gain, bestLeft, bestRight } = sweep;
    return this.#rule && { rule: this.#rule, gain, left: Array.from(bestLeft), right: Array.from(bestRight) };
  }

  #restart(): void {
    this.#sweep.start(this.#sums);
    this.#rule = undefined;
  }

  /** Whether some of the node's rows lack the feature. */
  #isMissing(place: number, cells: Float64Array, first: number): boolean {
    const last = first + (numBinsAt(this.#layout, place) - 1) * this.#criterion.width;
    return this.#layout.hasMissing[place] === 1 && countOf(this.#criterion, cells, last) > this.#empty;
  }

  #ceilingOf(place: number, cells: Float64Array, first: number): number {
    const layout = this.#layout;
    if (layout.numCategories[place] > 0 || this.#isMissing(place, cells, first)) return Infinity;
    return this.#bound.of(cells.byteOffset + 8 * first, numBinsAt(layout, place) - layout.hasMissing[place]);
  }

  #tryFeature(place: number, cells: Float64Array, first: number): void {
    const missing = this.#isMissing(place, cells, first);
    const numValues = numBinsAt(this.#layout, place) - this.#layout.hasMissing[place];
    if (this.#layout.numCategories[place] === 0) this.#tryThresholds(place, cells, first, numValues, missing);
    else if (numValues <= this.#criterion.maxUnordered) this.#trySubsets(place, cells, first, numValues, missing);
    else this.#tryOrdered(place, cells, first, numValues, missing);
  }

  /** Lists the bins below `end` that hold rows, from `order[count]` on. Gives the new length. */
  #listFilled(cells: Float64Array, first: number, end: number, count: number): number {
    const criterion = this.#criterion;
    const order = this.#order;
    const empty = this.#empty;
    const only = criterion.countAt < 0 && criterion.kind === 'newton' ? 1 : criterion.countAt;
    for (let bin = 0, at = first; bin < end; bin++, at += criterion.width) {
      if ((only < 0 ? weightOf(criterion, cells, at) : cells[at + only]) > empty) order[count++] = bin;
    }
    return count;
  }

  #tryThresholds(place: number, cells: Float64Array, first: number, numValues: number, missing: boolean): void {
    const order = this.#order;
    const count = this.#listFilled(cells, first, numValues + Number(missing), 0);
    let found = this.#sweep.prefixes(cells, first, order, count, 0);
    // A cut between the values and the missing bin must take in values that this node never saw.
    const bin = missing && found === count - 2 ? numValues - 1 : order[Math.max(found, 0)];
    if (found >= 0) this.#rule = { place, bin, categories: undefined, missingLeft: false };
    if (!missing) return;
    order.copyWithin(1, 0, count - 1)[0] = numValues;
    found = this.#sweep.prefixes(cells, first, order, count, 1);
    if (found >= 0) this.#rule = { place, bin: order[found], categories: undefined, missingLeft: true };
  }

  #trySubsets(place: number, cells: Float64Array, first: number, numValues: number, missing: boolean): void {
    const subset = this.#sweep.subsets(cells, first, numValues + Number(missing));
    if (subset === 0) return;
    const left = Array.from({ length: numValues }, (_, bin) => bin).filter((bin) => (subset >> bin) & 1);
    this.#keepCategories(place, left, missing);
  }

  #tryOrdered(place: number, cells: Float64Array, first: number, numValues: number, missing: boolean): void {
    const order = this.#order;
    // Spark's cuts by count may fall among categories of no weight, but those come last and gain nothing.
    const count = this.#listFilled(cells, first, numValues + Number(missing), 0);
    for (let i = 0; i < count; i++)
      this.#keys[order[i]] = this.#key(cells, first + order[i] * this.#criterion.width, count);
    this.#sortOrder(count);
    const found = this.#sweep.prefixes(cells, first, order, count, 0);
    if (found < 0) return;
    const side = new Uint8Array(numValues + 1);
    // Spark sends the categories that a node never saw to the right. A Newton step sends them with the majority.
    const { bestLeft, bestRight } = this.#sweep;
    if (this.#criterion.kind === 'newton' && bestLeft[1] > bestRight[1]) side.fill(1, 0, numValues);
    for (let i = 0; i < count; i++) side[order[i]] = i <= found ? 1 : 0;
    const left: number[] = [];
    for (let bin = 0; bin <= numValues; bin++) if (side[bin]) left.push(bin);
    this.#keepCategories(place, left, missing);
  }

  #keepCategories(place: number, left: number[], missing: boolean): void {
    const numCategories = this.#layout.numCategories[place];
    const missingLeft = missing ? left.at(-1) === numCategories : unknownGoesLeft(numCategories, left.length);
    if (missing && missingLeft) left.pop();
    this.#rule = { place, bin: 0, categories: new Uint16Array(left), missingLeft };
  }

  /** What each of a node's `count` categories is ordered by. */
  #key(cells: Float64Array, at: number, count: number): number {
    const criterion = this.#criterion;
    const weight = weightOf(criterion, cells, at);
    if (criterion.kind === 'newton') {
      if (count > MANY_CATEGORIES && weight < RARE_FACTOR * criterion.minHessian) return 0;
      return (cells[at] - (weight * this.#sums[0]) / this.#sums[1]) / (weight + CATEGORY_SMOOTHING);
    }
    if (weight === 0) return Number.MAX_VALUE;
    if (criterion.numClasses > 2) return impurityOf(criterion, cells, at, weight);
    return criterion.numClasses === 0 || criterion.orderByRate ? cells[at + 1] / weight : cells[at + 1];
  }

  /** Sorts `order` by key, then by bin. */
  #sortOrder(count: number): void {
    const [order, keys, packed] = [this.#order, this.#keys, this.#packed.subarray(0, count)];
    // The native sort of doubles is far faster than one with a comparator, so bins ride in the keys' lowest bits.
    const words = new Uint16Array(packed.buffer);
    for (let i = 0; i < count; i++) {
      packed[i] = keys[order[i]];
      words[4 * i] = order[i];
    }
    packed.sort();
    // That leaves only keys that are all but equal out of order.
    for (let i = 0; i < count; i++) {
      const bin = words[4 * i];
      let at = i;
      for (; at > 0 && (keys[order[at - 1]] - keys[bin] || order[at - 1] - bin) > 0; at--) order[at] = order[at - 1];
      order[at] = bin;
    }
  }
}
