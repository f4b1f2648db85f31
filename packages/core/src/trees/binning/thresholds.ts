/** The sampled values of one feature, without its zeros and its missing values. */
export interface FeatureSample {
  readonly values: Float64Array;
  /** Absent when every row weighs 1. */
  readonly weights?: Float64Array;
  /** The weight of the rows where the feature is zero, or undefined if there are none. */
  readonly zeroWeight: number | undefined;
  /** The weight of all the rows where it is present. */
  readonly totalWeight: number;
}

/** How many of the ascending `thresholds` are below `value`. */
export function countBelow(thresholds: Float64Array, value: number, start = 0, end = thresholds.length): number {
  let [low, high] = [start, end];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (thresholds[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low - start;
}

/** A threshold that parts two neighbouring values, even infinite ones or ones with no double between them. */
function between(low: number, high: number): number {
  const middle = Number.isFinite(low + high) ? (low + high) / 2 : low / 2 + high / 2;
  return middle < high ? middle : low;
}

/** Pixels and small counts are sorted by counting them, which is many times as fast. */
function sortValues(values: Float64Array): void {
  const counts = new Int32Array(256);
  for (let i = 0; i < values.length; i++) {
    if (values[i] !== (values[i] & 255)) return void values.sort();
    counts[values[i]]++;
  }
  for (let value = 0, at = 0; at < values.length; value++) values.fill(value, at, (at += counts[value]));
}

function distinctValues({ values, weights, zeroWeight }: FeatureSample): [Float64Array, Float64Array] {
  const sorted = new Float64Array(values.length + (zeroWeight === undefined ? 0 : 1));
  sorted.set(values);
  sortValues(sorted);
  const totals = new Float64Array(sorted.length);
  let count = 0;
  for (let i = 0; i < sorted.length; i++) {
    if (count === 0 || sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
    if (!weights) totals[count - 1]++;
  }
  const distinct = sorted.subarray(0, count);
  for (let i = 0; weights && i < values.length; i++) totals[countBelow(distinct, values[i])] += weights[i];
  if (zeroWeight !== undefined) totals[countBelow(distinct, 0)] = zeroWeight;
  return [distinct, totals];
}

/** Spark's thresholds: between all distinct values if there are few, else at about equal steps of weight. */
export function chooseThresholds(sample: FeatureSample, maxBins: number): number[] {
  const [values, weights] = distinctValues(sample);
  const thresholds: number[] = [];
  const step = sample.totalWeight / maxBins;
  let [target, passed] = [step, weights[0]];
  for (let i = 1; i < values.length && thresholds.length < maxBins - 1; i++) {
    const shortfall = Math.abs(passed - target);
    passed += weights[i];
    if (values.length <= maxBins || shortfall < Math.abs(passed - target)) {
      thresholds.push(between(values[i - 1], values[i]));
      target += step;
    }
  }
  return thresholds;
}
