// A plan says what a DataFrame's rows are, not how to compute them, so that another back end can run it too.
import type { Seed } from '@kindling/linalg';
import type { Batch } from '../columns/column-data.js';
import type { Dataset } from '../datasets/dataset.js';
import type { ResolvedExpression } from '../expressions/expression.js';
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

/** Steps that work on each row alone, and so fuse into one stage. */
export type RowPlan = ProjectPlan | FilterPlan | SamplePlan;

/** How a DataFrame's rows come about. A `schema` plan has columns but no rows: it stands for any input. */
export type Plan =
  Node<'schema'> | SourcePlan | DatasetPlan | RowPlan | MapBatchesPlan | RepartitionPlan | LimitPlan | UnionPlan;

/** The names of a plan's columns. */
export function namesOf(plan: Plan): string[] {
  return plan.fields.map((field) => field.name);
}
