// Moves rows between plans and DuckDB.
import { DataError } from '@kindling/linalg';
import type { Batch, ColumnData, StructColumn, ArrayColumn } from '../columns/column-data.js';
import { toDenseColumn, toSparseColumn } from '../columns/vector-layout.js';
import { Dataset } from '../datasets/dataset.js';
import type { Job } from '../datasets/job.js';
import { DuckConnection, type ConnectionOptions, type QueryResult } from '../duckdb/connection.js';
import { typedLiteral, nullColumn } from '../expressions/literal.js';
import type { ResolvedExpression } from '../expressions/expression.js';
import { loadSource } from '../plan/load-source.js';
import type { Plan, ProjectPlan } from '../plan/plan.js';
import type { Planner } from '../plan/planner.js';
import type { PartitionSet } from '../scheduler/partition-set.js';
import { defineTask } from '../tasks/task.js';
import type { DataType, Field } from '../types/data-type.js';

/** One relational step in progress. What it holds in `job` is released when the step ends. */
export interface Run {
  readonly planner: Planner;
  readonly job: Job;
  /** The session's partition count, if it has one. */
  readonly partitions: number | undefined;
}

/** Runs `work` on a connection of its own, which the job's signal interrupts. */
export function withConnection<T>(
  { job }: Run,
  options: ConnectionOptions,
  work: (connection: DuckConnection) => Promise<T>,
): Promise<T> {
  return DuckConnection.use({ toError: (message) => new DataError(message), ...options, signal: job.signal }, work);
}

/** A field as an expression. */
export function reference({ name, type }: Field): ResolvedExpression {
  return { kind: 'column', name, type };
}

/** Expressions on a plan, as columns named c0, c1 and so on, so that no name of the user's reaches DuckDB. */
export function numbered(input: Plan, given: readonly ResolvedExpression[]): ProjectPlan {
  // A table needs a column.
  const expressions = given.length > 0 ? given : [typedLiteral(true, 'boolean')];
  return { kind: 'project', input, expressions, fields: expressions.map(({ type }, i) => ({ name: `c${i}`, type })) };
}

/** Equal vectors get equal entries, whichever layout their partitions chose. */
function canonical(column: ColumnData): ColumnData {
  if (column.type === 'dense') return toSparseColumn(column);
  if (column.type === 'sparse') return column.values.includes(0) ? toSparseColumn(toDenseColumn(column)) : column;
  if (column.type === 'array') return { ...column, items: canonical(column.items) };
  return column.type === 'struct' ? { ...column, children: column.children.map(canonical) } : column;
}

const canonicalKeys = defineTask(import.meta.url, 'keys', (batch: Batch, numKeys: number): Batch => {
  return { ...batch, columns: batch.columns.map((column, i) => (i < numKeys ? canonical(column) : column)) };
});

/** Copies a plan's rows into a table, whose `rowid` is then their position. The first `numKeys` columns are compared. */
export async function sendTable(
  run: Run,
  connection: DuckConnection,
  name: string,
  plan: Plan,
  numKeys = Infinity,
): Promise<void> {
  const { planner, job } = run;
  const columns = plan.fields.map((field) => field.name);
  const rows = new Dataset<Batch>(
    job.scheduler,
    async (inner) => (await planner.open(inner, plan, columns)).work,
    job.signal,
  );
  await connection.createTable(name, plan.fields, rows.mapPartitions(canonicalKeys, numKeys).stream());
}

/** DuckDB has no column of nothing but nulls, so those come back as integers. */
function conform(column: ColumnData, type: DataType): ColumnData {
  if (type === 'void') return nullColumn(type, column.length);
  if (typeof type === 'string') return column;
  if (type.kind === 'array')
    return { ...(column as ArrayColumn), items: conform((column as ArrayColumn).items, type.element) };
  const struct = column as StructColumn;
  return { ...struct, children: struct.children.map((child, i) => conform(child, type.fields[i].type)) };
}

/** Puts a result, whose columns are `fields`, in shared memory. The caller disposes of it. */
export function receive(
  run: Run,
  result: QueryResult,
  fields: readonly Field[],
  columns: readonly string[],
  limit?: number,
): Promise<PartitionSet> {
  const names = fields.map((field) => field.name);
  async function* scan({ batchRows }: { batchRows: number }): AsyncGenerator<Batch> {
    for await (const { numRows, columns: parts } of result.inBatchesOf(batchRows)) {
      yield { numRows, names, columns: fields.map(({ type }, i) => conform(parts[i], type)) };
    }
  }
  return loadSource(run.job, { description: 'query', fields, scan }, { columns, partitions: run.partitions, limit });
}
