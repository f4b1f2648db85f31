// Row-wise steps: which columns each needs, and how it runs on one batch.
import { PositionalRandom, type Seed } from '@kindling/linalg';
import { columnOf } from '../columns/access.js';
import type { Batch } from '../columns/column-data.js';
import { takeBatch, trueRows } from '../columns/take.js';
import { compileExpression } from '../expressions/compile.js';
import type { EvaluationContext } from '../expressions/evaluator.js';
import { definitionsOf, referencedColumns, usesPosition, type ResolvedExpression } from '../expressions/expression.js';
import { loadDefinitions } from '../tasks/definition.js';
import { defineTask } from '../tasks/task.js';
import type { RowPlan } from './plan.js';

/** A row-wise plan node, cut down to the columns `names` and without its input. */
export type RowStep = { readonly names: readonly string[]; readonly expressions: readonly ResolvedExpression[] } & (
  | { readonly kind: 'project' | 'filter' }
  | { readonly kind: 'sample'; readonly lower: number; readonly upper: number; readonly seed: Seed }
);

/** Runs a step on one batch. */
export type CompiledStep = (batch: Batch, context: EvaluationContext) => Batch;

/** The step that gives just the columns `names` of a node. */
export function stepOf(plan: RowPlan, names: readonly string[]): RowStep {
  if (plan.kind === 'filter') return { kind: 'filter', names, expressions: [plan.condition] };
  if (plan.kind === 'sample') {
    return { kind: 'sample', names, expressions: [], lower: plan.lower, upper: plan.upper, seed: plan.seed };
  }
  const byName = new Map(plan.fields.map((field, i) => [field.name, plan.expressions[i]]));
  return { kind: 'project', names, expressions: names.map((name) => byName.get(name) as ResolvedExpression) };
}

/** The columns that a step reads, in the order of its node's input. */
export function inputsOf(plan: RowPlan, step: RowStep): string[] {
  const used = new Set([
    ...(step.kind === 'project' ? [] : step.names),
    ...step.expressions.flatMap(referencedColumns),
  ]);
  return plan.input.fields.map((field) => field.name).filter((name) => used.has(name));
}

/** Whether a step must know where each batch starts. */
export function needsPositions(step: RowStep): boolean {
  return step.kind === 'sample' || step.expressions.some(usesPosition);
}

/** Just these columns of a batch, in this order. */
export function pickColumns(batch: Batch, names: readonly string[]): Batch {
  return { numRows: batch.numRows, names, columns: names.map((name) => columnOf(batch, name)) };
}

/** Where these columns lie in a batch, or -1. On single rows of a wide table, searching each time would cost the most. */
function locator(names: readonly (string | undefined)[]): (batch: Batch) => readonly number[] {
  let known: readonly string[] | undefined;
  let positions: number[] = [];
  return (batch) => {
    if (batch.names !== known) positions = names.map((name) => batch.names.indexOf(name as string));
    known = batch.names;
    return positions;
  };
}

function rowKeeper(names: readonly string[]): (batch: Batch, rows: Int32Array) => Batch {
  const locate = locator(names);
  return (batch, rows) => {
    const columns = locate(batch).map((at, i) => batch.columns[at] ?? columnOf(batch, names[i]));
    const picked = { numRows: batch.numRows, names, columns };
    return rows.length === batch.numRows ? picked : takeBatch(picked, rows);
  };
}

/** Compiles a step whose column functions are loaded. */
export function compileStep(step: RowStep): CompiledStep {
  const { names } = step;
  const keepRows = rowKeeper(names);
  if (step.kind === 'sample') {
    const { lower, upper } = step;
    const random = new PositionalRandom(step.seed);
    return (batch, { firstRow }) => {
      const rows = new Int32Array(batch.numRows);
      let count = 0;
      for (let row = 0; row < rows.length; row++) {
        const draw = random.uniform(firstRow + row);
        if (draw >= lower && draw < upper) rows[count++] = row;
      }
      return keepRows(batch, rows.subarray(0, count));
    };
  }
  const compiled = step.expressions.map(compileExpression);
  if (step.kind === 'filter') return (batch, context) => keepRows(batch, trueRows(compiled[0](batch, context)));
  const locate = locator(step.expressions.map((each) => (each.kind === 'column' ? each.name : undefined)));
  return (batch, context) => {
    const columns = locate(batch).map((at, i) => (at >= 0 ? batch.columns[at] : compiled[i](batch, context)));
    return { numRows: batch.numRows, names, columns };
  };
}

const compiledSteps = new WeakMap<RowStep, CompiledStep>();

/** Runs a step on a partition. `firstRows` is the position of each partition's first row, if the step needs it. */
export const runStep = defineTask(
  import.meta.url,
  'rows',
  async (batch: Batch, { step, firstRows }: { step: RowStep; firstRows?: readonly number[] }, context) => {
    let run = compiledSteps.get(step);
    if (!run) {
      await loadDefinitions(step.expressions.flatMap(definitionsOf));
      compiledSteps.set(step, (run = compileStep(step)));
    }
    return run(batch, { firstRow: firstRows?.[context.partition] ?? 0, workspace: context.workspace });
  },
);

/** Keeps some of a partition's columns. */
export const keepColumns = defineTask(import.meta.url, 'select', pickColumns);

/** Counts a partition's rows. */
export const countRows = defineTask(import.meta.url, 'count', (batch: Batch) => batch.numRows);
