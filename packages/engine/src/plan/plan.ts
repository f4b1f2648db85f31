// A plan says what a DataFrame's rows are, not how to compute them, so that another back end can run it too.
import type { Seed } from '@kindling/linalg';
import type { Batch } from '../columns/column-data.js';
import type { Dataset } from '../datasets/dataset.js';
import type { SqlParams } from '../duckdb/connection.js';
import type { ResolvedCall, ResolvedExpression } from '../expressions/expression.js';
import type { Task } from '../tasks/task.js';
import type { Field } from '../types/data-type.js';
import type { Source } from './source.js';

interface Node<Kind> {
  readonly kind: Kind;
  readonly fields: readonly Field[];
}

interface Step<Kind> extends Node<Kind> {
  readonly input: Plan;
}

/** Rows from outside the engine. */
export interface SourcePlan extends Node<'source'> {
  readonly source: Source;
}

/** Batches that a dataset computes. */
export interface DatasetPlan extends Node<'dataset'> {
  readonly dataset: Dataset<Batch>;
}

/** One expression for each field. */
export interface ProjectPlan extends Step<'project'> {
  readonly expressions: readonly ResolvedExpression[];
}

/** The rows where a condition is true. */
export interface FilterPlan extends Step<'filter'> {
  readonly condition: ResolvedExpression;
}

/** The rows whose uniform draw, from the seed and the row's position, is at least `lower` and below `upper`. */
export interface SamplePlan extends Step<'sample'> {
  readonly lower: number;
  readonly upper: number;
  readonly seed: Seed;
}

/** Each batch, with all its columns, through a task. */
export interface MapBatchesPlan extends Step<'mapBatches'> {
  readonly task: Task<Batch, unknown, Batch>;
  readonly args: unknown;
}

/** The same rows in the same order, in `count` partitions of even size. */
export interface RepartitionPlan extends Step<'repartition'> {
  readonly count: number;
}

/** The first `count` rows. */
export interface LimitPlan extends Step<'limit'> {
  readonly count: number;
}

/** The rows of each input in turn. All have the same names and types. */
export interface UnionPlan extends Node<'union'> {
  readonly inputs: readonly Plan[];
}

/** Each row a number of times that is drawn, from the seed and its position, from a Poisson law of mean `fraction`. */
export interface ResamplePlan extends Step<'resample'> {
  readonly fraction: number;
  readonly seed: Seed;
}

/** A row for each item of the array column `column`, which then holds that item. */
export interface ExplodePlan extends Step<'explode'> {
  readonly column: string;
}

/** One level of an order. */
export interface SortKey {
  readonly expression: ResolvedExpression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** The rows in order. Ties keep the order that they had. */
export interface SortPlan extends Step<'sort'> {
  readonly keys: readonly SortKey[];
}

/** The first row with each combination of the columns `keys`. */
export interface DistinctPlan extends Step<'distinct'> {
  readonly keys: readonly string[];
}

/** A row for each combination of the keys, in ascending order. Its fields are the keys, then the aggregates. */
export interface AggregatePlan extends Step<'aggregate'> {
  readonly keys: readonly ResolvedExpression[];
  readonly aggregates: readonly ResolvedCall[];
}

/** The kinds of join. */
export type JoinType = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti';

/** The left fields and then, but for `semi` and `anti`, the right ones. The two sides have no name in common. */
export interface JoinPlan extends Node<'join'> {
  readonly left: Plan;
  readonly right: Plan;
  readonly how: JoinType;
  readonly condition: ResolvedExpression;
}

/** A plan under a name, for SQL. */
export interface View {
  readonly name: string;
  readonly plan: Plan;
  /** The columns that the query reads. Absent if it reads no rows. */
  readonly used?: readonly string[];
}

/** The result of a query on some views. */
export interface SqlPlan extends Node<'sql'> {
  readonly text: string;
  /** DuckDB's syntax tree of the text, as JSON. */
  readonly tree: string;
  readonly params: SqlParams;
  readonly views: readonly View[];
  readonly timeZone: string;
}

/** Steps that DuckDB has a part in. */
export type RelationalPlan = SortPlan | DistinctPlan | AggregatePlan | JoinPlan | SqlPlan;

/** Steps that work on each row alone, and so fuse into one stage. */
export type RowPlan = ProjectPlan | FilterPlan | SamplePlan;

/** How a DataFrame's rows come about. A `schema` plan has columns but no rows: it stands for any input. */
export type Plan =
  | Node<'schema'>
  | SourcePlan
  | DatasetPlan
  | RowPlan
  | MapBatchesPlan
  | RepartitionPlan
  | LimitPlan
  | UnionPlan
  | ResamplePlan
  | ExplodePlan
  | RelationalPlan;

/** The names of a plan's columns. */
export function namesOf(plan: Plan): string[] {
  return plan.fields.map((field) => field.name);
}

/** The plans whose rows a plan reads. */
export function inputPlansOf(plan: Plan): readonly Plan[] {
  if (plan.kind === 'union') return plan.inputs;
  if (plan.kind === 'join') return [plan.left, plan.right];
  if (plan.kind === 'sql') return plan.views.map((view) => view.plan);
  return 'input' in plan ? [plan.input] : [];
}
