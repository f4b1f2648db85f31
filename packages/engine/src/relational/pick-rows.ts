// Sorts, joins and `distinct` send DuckDB their keys alone, and get row numbers back. The executors then copy the
// rows themselves, so that vectors and wide rows never leave shared memory.
import { MemoryError } from '@kindling/linalg';
import type { Batch, ColumnData } from '../columns/column-data.js';
import { concatColumns } from '../columns/concat.js';
import { takeRows } from '../columns/take.js';
import type { QueryResult } from '../duckdb/connection.js';
import { nullColumn } from '../expressions/literal.js';
import { load } from '../memory/store.js';
import { countsOf, evenCounts, regroup, startsOf, totalOf } from '../plan/partitioning.js';
import type { Plan } from '../plan/plan.js';
import { pickColumns } from '../plan/row-steps.js';
import { PartitionSet } from '../scheduler/partition-set.js';
import { inputWork, mapWork, type Work } from '../scheduler/recipes.js';
import { defineTask } from '../tasks/task.js';
import type { Field } from '../types/data-type.js';
import { receive, type Run } from './exchange.js';

/** Each task may read every source partition, so beyond this many they are merged first. */
const MAX_SOURCES = 128;

/** The row number of a row of nulls, where an outer join found no match. */
export const NO_ROW = -1;

/** The rows of one input, in shared memory. */
export interface Side {
  readonly batches: PartitionSet;
  readonly fields: readonly Field[];
}

/** Computes these columns of a plan once, so that keys and rows come from the same rows, and holds them. */
export async function holdSide({ planner, job }: Run, plan: Plan, wanted: readonly string[]): Promise<Side> {
  const fields = plan.fields.filter(({ name }) => wanted.includes(name));
  const columns = fields.map((field) => field.name);
  const batches = await planner.materialize(job, plan, columns);
  job.hold(planner.cache.add(plan, columns, batches));
  if (totalOf(countsOf(batches)) >= 2 ** 31)
    throw new MemoryError('Sorts, joins and distinct take fewer than 2^31 rows.');
  return { batches, fields };
}

const rowNumbers = (batch: Batch, side: number): Int32Array => (batch.columns[side] as { values: Int32Array }).values;

/** The last partition that starts at or before a row. */
function partitionOf(starts: readonly number[], row: number): number {
  let low = 0;
  let high = starts.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (starts[middle] <= row) low = middle;
    else high = middle - 1;
  }
  return low;
}

const findSpan = defineTask(import.meta.url, 'span', (batch: Batch, side: number): [number, number] => {
  const rows = rowNumbers(batch, side);
  let least = 2 ** 31 - 1;
  let most = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (row !== NO_ROW && row < least) least = row;
    if (row > most) most = row;
  }
  return [Math.min(least, most), most];
});

interface PickArgs {
  readonly side: number;
  readonly fields: readonly Field[];
  readonly starts: readonly number[];
  /** The first source partition that each task is given. */
  readonly firstSources: readonly number[];
}

/**
 * A counting sort of row numbers by their partition, with NO_ROW last. `local` holds each row's place in its partition,
 * and `order` undoes the sort, unless it changed nothing.
 */
function sortBySource(
  rows: Int32Array,
  starts: readonly number[],
): { local: Int32Array; bounds: number[]; order?: Int32Array } {
  const [sources, counts] = [new Int32Array(rows.length), new Int32Array(starts.length)];
  let sorted = true;
  for (let i = 0, source = 0; i < rows.length; i++) {
    const row = rows[i];
    if (row === NO_ROW) source = starts.length - 1;
    else if (row < starts[source] || row >= starts[source + 1]) source = partitionOf(starts, row);
    sorted &&= i === 0 || source >= sources[i - 1];
    counts[(sources[i] = source)]++;
  }
  const bounds = startsOf(Array.from(counts));
  const [next, local, order] = [Int32Array.from(bounds), new Int32Array(rows.length), new Int32Array(rows.length)];
  for (let i = 0; i < rows.length; i++) local[(order[i] = next[sources[i]]++)] = rows[i] - starts[sources[i]];
  return { local, bounds, order: sorted ? undefined : order };
}

/** Takes the rows from each source in turn, and then puts them in the order asked for. */
const pickRows = defineTask(
  import.meta.url,
  'pick',
  ([numbers, ...sources]: Batch[], args: PickArgs, { partition }): Batch => {
    const rows = rowNumbers(numbers, args.side);
    const starts = args.starts.slice(args.firstSources[partition]).slice(0, sources.length + 1);
    const { local, bounds, order } = sortBySource(rows, starts);

    const names = args.fields.map((field) => field.name);
    const picked = sources.map((source) => pickColumns(source, names));
    const columns = args.fields.map(({ type }, i): ColumnData => {
      const parts = picked.map((source, s) => takeRows(source.columns[i], local.subarray(bounds[s], bounds[s + 1])));
      const joined = concatColumns([...parts, nullColumn(type, rows.length - bounds[sources.length])]);
      return order ? takeRows(joined, order) : joined;
    });
    return { numRows: rows.length, names, columns };
  },
);

const sideBySide = defineTask(import.meta.url, 'combine', (parts: Batch[], names: readonly string[]): Batch => {
  const [{ numRows }] = parts;
  return pickColumns(
    { numRows, names: parts.flatMap((part) => part.names), columns: parts.flatMap((part) => part.columns) },
    names,
  );
});

async function pickWork({ job }: Run, numbers: PartitionSet, side: number, { batches, fields }: Side): Promise<Work> {
  const { memory } = job.scheduler;
  const counts = countsOf(batches);
  const few = counts.length <= MAX_SOURCES ? counts : evenCounts(totalOf(counts), MAX_SOURCES);
  const [{ values: sources }, starts] = [job.hold(await regroup(job, batches, few)), startsOf(few)];
  using found = await job.run(mapWork(inputWork(numbers), findSpan, side));
  const spans = found.values.map((value) =>
    load<number[]>(memory, value, false).map((row) => partitionOf(starts, row)),
  );
  const groups = numbers.values.map((value, i) => [value, ...sources.slice(spans[i][0], spans[i][1] + 1)]);
  const args = { side, fields, starts, firstSources: spans.map(([first]) => first) };
  return mapWork(inputWork(job.hold(PartitionSet.grouping(memory, groups))), pickRows, args);
}

/** The rows that a result numbers, with one INTEGER column for each side. The caller disposes of them. */
export async function pickResult(
  run: Run,
  result: QueryResult,
  sides: readonly Side[],
  columns: readonly string[],
): Promise<PartitionSet> {
  const numberFields = sides.map((_, i): Field => ({ name: `side${i}`, type: 'integer' }));
  using numbers = await receive(
    run,
    result,
    numberFields,
    numberFields.map((field) => field.name),
  );
  const from: Work[] = [];
  for (const [i, { batches, fields }] of sides.entries()) {
    const wanted = fields.filter(({ name }) => columns.includes(name));
    if (wanted.length > 0) from.push(await pickWork(run, numbers, i, { batches, fields: wanted }));
  }
  if (from.length === 0) from.push(inputWork(numbers));
  return await run.job.materialize(mapWork({ kind: 'zip', from }, sideBySide, columns));
}
