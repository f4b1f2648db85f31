// Pearson's test of independence. The executors count, for each slot, how often each value but 0 meets each label.
// The counts of 0 follow from the labels' totals, so sparse rows cost only what they store.
import { defineAggregator, quote, type DataFrame } from '@kindling/engine';
import { DataError, DenseVector, loadDistributions, rowStart } from '@kindling/linalg';
import type { Instances } from '../prediction/instances.js';
import { cacheVectorRows } from './vector-rows.js';

/** Spark's limit. More than this means that the values are not categories. */
const MAX_CATEGORIES = 10_000;

/** One test for each slot. */
export interface ChiSquareResult {
  readonly pValues: DenseVector;
  readonly degreesOfFreedom: number[];
  readonly statistics: DenseVector;
}

/** Lines of contingency tables: line i is for `values[i]` in `slots[i]`, and has a count for each label. */
interface Lines {
  readonly name: string;
  readonly numLabels: number;
  readonly slots: number[];
  readonly values: number[];
  readonly counts: number[];
}

function tooMany(what: string): DataError {
  return new DataError(
    `${what} has over ${MAX_CATEGORIES} distinct values, but the chi-square test is for categories. Bin it with QuantileDiscretizer.`,
  );
}

/** Gives the function that says where the counts of a slot's value start, and adds a line if there is none. */
function lineFinder(lines: Lines): (slot: number, value: number) => number {
  const starts = new Map<number, Map<number, number>>();
  return (slot, value) => {
    let known = starts.get(slot);
    if (!known) starts.set(slot, (known = new Map()));
    let start = known.get(value);
    if (start === undefined) {
      if (known.size >= MAX_CATEGORIES) throw tooMany(`Slot ${slot} of column ${quote(lines.name)}`);
      known.set(value, (start = lines.counts.length));
      lines.slots.push(slot);
      lines.values.push(value);
      for (let label = 0; label < lines.numLabels; label++) lines.counts.push(0);
    }
    return start;
  };
}

function tally(pairs: Iterable<readonly [number, number]>, totals = new Map<number, number>()): [number, number][] {
  for (const [label, count] of pairs) totals.set(label, (totals.get(label) ?? 0) + count);
  // One past the limit is enough to know that it was passed.
  return [...totals].slice(0, MAX_CATEGORIES + 1);
}

const countLabels = defineAggregator(import.meta.url, 'chiSquare.labels', {
  add({ labels }: Instances, _args: undefined): [number, number][] {
    const totals = new Map<number, number>();
    for (const label of labels) totals.set(label, (totals.get(label) ?? 0) + 1);
    return tally([], totals);
  },
  merge: (left, right) => tally(right, new Map(left)),
});

const countPairs = defineAggregator(import.meta.url, 'chiSquare.pairs', {
  add({ features, labels }: Instances, { ids, name }: { ids: number[]; name: string }, context): Lines {
    const lines: Lines = { name, numLabels: ids.length, slots: [], values: [], counts: [] };
    const [lineOf, numbers] = [lineFinder(lines), new Map(ids.map((id, number) => [id, number]))];
    const { values } = features;
    const indices = features.type === 'sparse' ? features.indices : undefined;
    for (let row = 0; row < features.length; row++) {
      if (row % 1024 === 0) context.checkAborted();
      const [label, start, end] = [numbers.get(labels[row]) ?? 0, rowStart(features, row), rowStart(features, row + 1)];
      for (let at = start; at < end; at++) {
        if (values[at] !== 0) lines.counts[lineOf(indices ? indices[at] : at - start, values[at]) + label]++;
      }
    }
    return lines;
  },
  merge(left, right) {
    const { name, numLabels } = left;
    const lines: Lines = { name, numLabels, slots: [], values: [], counts: [] };
    const lineOf = lineFinder(lines);
    for (const { slots, values, counts } of [left, right]) {
      slots.forEach((slot, line) => {
        const start = lineOf(slot, values[line]);
        for (let label = 0; label < numLabels; label++) lines.counts[start + label] += counts[line * numLabels + label];
      });
    }
    return lines;
  },
});

/** The statistic and degrees of freedom of one slot, from its lines for values other than 0. */
function testSlot(lines: readonly number[][], totals: readonly number[], numRows: number): [number, number] {
  const zeros = totals.map((total, label) => lines.reduce((rest, line) => rest - line[label], total));
  const table = zeros.some((count) => count > 0) ? [...lines, zeros] : lines;
  const degrees = (table.length - 1) * (totals.length - 1);
  let statistic = 0;
  for (const line of table) {
    const lineTotal = line.reduce((sum, count) => sum + count);
    line.forEach((count, label) => {
      const expected = (lineTotal * totals[label]) / numRows;
      statistic += (count - expected) ** 2 / expected;
    });
  }
  return [degrees > 0 ? statistic : 0, degrees];
}

/** Tests whether categorical features are independent of a label. */
export const ChiSquareTest = {
  /** Tests each slot against the label. Every distinct value is a category. */
  async test(df: DataFrame, featuresCol: string, labelCol: string): Promise<ChiSquareResult> {
    using rows = await cacheVectorRows('ChiSquareTest.test', df, { featuresCol, labelCol: String(labelCol) });
    const labels = await rows.instances.treeAggregate(countLabels, undefined);
    if (labels.length > MAX_CATEGORIES) throw tooMany(`Column ${quote(labelCol)}`);
    const [ids, totals] = [labels.map(([id]) => id), labels.map(([, total]) => total)];
    const { slots, counts, numLabels } = await rows.instances.treeAggregate(countPairs, { ids, name: featuresCol });
    const tables = new Map<number, number[][]>(slots.map((slot) => [slot, []]));
    slots.forEach((slot, line) => tables.get(slot)?.push(counts.slice(line * numLabels, (line + 1) * numLabels)));
    const { chiSquareUpperTail } = await loadDistributions();
    const [statistics, pValues] = [new Float64Array(rows.numFeatures), new Float64Array(rows.numFeatures).fill(1)];
    const degreesOfFreedom = new Array<number>(rows.numFeatures).fill(0);
    for (const [slot, lines] of tables) {
      [statistics[slot], degreesOfFreedom[slot]] = testSlot(lines, totals, rows.numRows);
      pValues[slot] = chiSquareUpperTail(statistics[slot], degreesOfFreedom[slot]);
    }
    return { pValues: new DenseVector(pValues), degreesOfFreedom, statistics: new DenseVector(statistics) };
  },
};
