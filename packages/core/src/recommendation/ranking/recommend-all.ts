// Recommendations for many users, or items, as the source of a DataFrame. Each task searches for a few hundred.
import { arrayOf, batchOf, col, defineTask, structOf, takeRows } from '@kindling/engine';
import type { Batch, ColumnData, DataFrame, Field, ScanRequest, Session, Shared, Source } from '@kindling/engine';
import { reshapeRows, widthOf, type FactorTable } from '../factors.js';
import type { IdColumn } from '../ids/id-index.js';
import { groupByKey } from '../ratings/group-by-key.js';
import { encodeRatings } from '../ratings/lay-out.js';
import { SharedMemory } from '../ratings/shared-memory.js';
import { idTypeOf } from '../recommender.js';
import { arrangeCandidates, findBest, type Best, type Candidates, type IndexLists } from './top-k.js';

/** The most multiply-adds in a task, were nothing pruned. */
const TASK_WORK = 2 ** 29;
/** The most recommendations that are held at a time, unless that would leave executors idle. */
const WAVE_ENTRIES = 2 ** 18;

/** A table of factors, and the name of the column that holds its ids. */
interface NamedTable {
  readonly name: string;
  readonly table: FactorTable;
}

/** What to recommend, and for whom. */
export interface Request {
  /** Asked at each action. */
  readonly session: () => Session;
  readonly queries: NamedTable;
  readonly candidates: NamedTable;
  readonly count: number;
  /** Only for the ids in this. */
  readonly subset?: DataFrame;
  /** Never the pairs in this. */
  readonly exclude?: DataFrame;
}

interface Search {
  readonly fields: readonly Field[];
  readonly queries: Shared<FactorTable>;
  readonly candidates: Shared<Candidates>;
  readonly candidateIds: Shared<IdColumn>;
  readonly candidateName: string;
  readonly count: number;
  readonly excluded?: { readonly offsets: Shared<Int32Array>; readonly indices: Shared<Int32Array> };
}

function sortedLists({ offsets, indices }: IndexLists, rows: Int32Array): IndexLists {
  const starts = new Int32Array(rows.length + 1);
  for (const [i, row] of rows.entries()) starts[i + 1] = starts[i] + offsets[row + 1] - offsets[row];
  const lists = new Int32Array(starts[rows.length]);
  for (const [i, row] of rows.entries()) {
    const list = lists.subarray(starts[i], starts[i + 1]);
    list.set(indices.subarray(offsets[row], offsets[row + 1]));
    list.sort();
  }
  return { offsets: starts, indices: lists };
}

function listsColumn({ k, indices, scores }: Best, length: number, ids: IdColumn, name: string): ColumnData {
  const offsets = new Int32Array(length + 1);
  let total = 0;
  for (let row = 0; row < length; row++) {
    for (let at = row * k; at < (row + 1) * k && indices[at] >= 0; at++) {
      indices[total] = indices[at];
      scores[total++] = scores[at];
    }
    offsets[row + 1] = total;
  }
  const children: ColumnData[] = [
    takeRows(ids, indices.subarray(0, total)),
    { type: 'float', length: total, values: scores.subarray(0, total) },
  ];
  return {
    type: 'array',
    length,
    offsets,
    items: { type: 'struct', length: total, names: [name, 'rating'], children },
  };
}

const arrange = defineTask(
  import.meta.url,
  'als.arrange',
  ({ factors, rank }: Omit<FactorTable, 'index'>): Candidates => arrangeCandidates(factors, rank),
);

const search = defineTask(import.meta.url, 'als.search', (rows: Int32Array, args: Search, context): Batch => {
  const { index, rank, factors } = context.read(args.queries);
  const candidates = context.read(args.candidates);
  const { excluded } = args;
  const skipped =
    excluded && sortedLists({ offsets: context.read(excluded.offsets), indices: context.read(excluded.indices) }, rows);
  const queries = reshapeRows(factors, widthOf(rank), rank, rows);
  const best = findBest(context.workspace(candidates.panels), candidates, queries, args.count, skipped);
  const lists = listsColumn(best, rows.length, context.read(args.candidateIds), args.candidateName);
  return batchOf(args.fields, [takeRows(index.ids, rows), lists], rows.length);
});

const countRows = defineTask(import.meta.url, 'als.countRows', (batch: Batch): number => batch.numRows);

async function positionsIn(
  memory: SharedMemory,
  df: DataFrame,
  sides: readonly NamedTable[],
): ReturnType<typeof encodeRatings> {
  using batches = await df
    .select(...sides.map(({ name }) => col(name)))
    .partitions()
    .withSignal(memory.signal)
    .cache();
  const sizes = await batches.mapPartitions(countRows, undefined).collect();
  const sources = sides.map(({ name, table }, column) => ({ name, column, type: idTypeOf(table), index: table.index }));
  return await encodeRatings(memory, batches, sizes, sources);
}

const knownRows = defineTask(
  import.meta.url,
  'als.knownRows',
  (numRows: number, positions: Shared<Int32Array>, context): Int32Array => {
    const rows = new Int32Array(numRows).fill(-1);
    for (const position of context.read(positions)) if (position >= 0) rows[position] = position;
    return rows.filter((row) => row >= 0);
  },
);

async function queryRows(memory: SharedMemory, { queries, subset }: Request): Promise<Int32Array> {
  const { length } = queries.table.index.ids;
  if (!subset) return new Int32Array(length).map((_, row) => row);
  using positions = (await positionsIn(memory, subset, [queries]))[0];
  return (await memory.run([length], knownRows, positions))[0];
}

async function excludedLists(
  memory: SharedMemory,
  { queries, candidates, exclude }: Request,
): Promise<Search['excluded']> {
  if (!exclude) return undefined;
  const positions = await positionsIn(memory, exclude, [queries, candidates]);
  using keys = positions[0];
  using others = positions[1];
  const indices = memory.allocate(Int32Array, keys.value.length);
  const offsets = await groupByKey(memory, keys, queries.table.index.ids.length, { indices: others }, { indices });
  return { offsets, indices };
}

async function* recommend(
  request: Request,
  fields: readonly Field[],
  { signal, limit }: ScanRequest,
): AsyncGenerator<Batch> {
  const { queries, candidates, count } = request;
  const session = request.session();
  const { index, rank, factors } = candidates.table;
  using memory = new SharedMemory(session, signal);
  const rows = (await queryRows(memory, request)).subarray(0, limit);
  const args: Search = {
    fields,
    count,
    excluded: await excludedLists(memory, request),
    queries: memory.broadcast(queries.table),
    candidates: memory.broadcast((await memory.run([{ factors, rank }], arrange, undefined))[0]),
    candidateIds: memory.broadcast(index.ids),
    candidateName: candidates.name,
  };
  const perTask = Math.max(16, Math.min(512, Math.floor(TASK_WORK / factors.length)));
  const perWave = perTask * Math.max(4 * session.workers, Math.floor(WAVE_ENTRIES / count / perTask));
  for (let first = 0; first < rows.length; first += perWave) {
    const wave = rows.subarray(first, first + perWave);
    const tasks = Array.from({ length: Math.ceil(wave.length / perTask) }, (_, i) =>
      wave.slice(i * perTask, (i + 1) * perTask),
    );
    yield* await memory.run(tasks, search, args);
  }
}

/** A source of the batches that `batches` yields, which have all of `fields`. */
export function sourceOf(
  description: string,
  fields: readonly Field[],
  batches: (scan: ScanRequest) => AsyncIterable<Batch> | Iterable<Batch>,
): Source {
  async function* scan(request: ScanRequest): AsyncGenerator<Batch> {
    for await (const { numRows, names, columns } of batches(request)) {
      yield { numRows, names: request.columns, columns: request.columns.map((name) => columns[names.indexOf(name)]) };
    }
  }
  return { description, fields, scan };
}

/** Each id with its `recommendations`, best first. */
export function recommendationSource(request: Request): Source {
  const { queries, candidates } = request;
  const entry = structOf([
    { name: candidates.name, type: idTypeOf(candidates.table) },
    { name: 'rating', type: 'float' },
  ]);
  const fields: Field[] = [
    { name: queries.name, type: idTypeOf(queries.table) },
    { name: 'recommendations', type: arrayOf(entry) },
  ];
  return sourceOf('ALS recommendations', fields, (scan) => recommend(request, fields, scan));
}
