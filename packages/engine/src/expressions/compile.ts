// Turns a resolved expression into a function that computes a whole column at a time.
import { columnOf } from '../columns/access.js';
import { booleanColumn, doubleColumn, type Batch, type ColumnData } from '../columns/column-data.js';
import { takeRows, trueRows } from '../columns/take.js';
import { definitionValue } from '../tasks/definition.js';
import { builtinNamed } from './builtins/registry.js';
import { casterFor, masked } from './casts/cast.js';
import { describeExpression } from './describe-expression.js';
import type { EvaluationContext, Evaluator } from './evaluator.js';
import type { ApplyExpression, ResolvedCast, ResolvedExpression } from './expression.js';
import { constantColumn, nullColumn } from './literal.js';

/** Computes an expression's column for one batch. */
export type CompiledExpression = (batch: Batch, context: EvaluationContext) => ColumnData;

/** Keeps a constant's column for as long as batches are of one size. */
function remembered(evaluate: Evaluator): Evaluator {
  let column: ColumnData | undefined;
  return (batch, context, active) => {
    if (column?.length === batch.numRows) return column;
    // A constant that does not convert must not fail in a branch that no row takes.
    if (active && !active.includes(1)) return evaluate(batch, context, active);
    return (column = evaluate(batch, context));
  };
}

function compileCast({ input, type, mode, timeZone }: ResolvedCast): Evaluator {
  const evaluate = compile(input);
  const subject = input.kind === 'column' ? `Column "${input.name}"` : describeExpression(input);
  const cast = casterFor(input.type, type, { timeZone, lenient: mode === 'try', subject })!;
  const evaluator: Evaluator = (batch, context, active) => cast(masked(evaluate(batch, context, active), active));
  return input.kind === 'literal' ? remembered(evaluator) : evaluator;
}

function compileApply({ definition, params, inputs, type }: ApplyExpression<ResolvedExpression>): Evaluator {
  const compute = definitionValue(definition)(params as never);
  const evaluators = inputs.map(compile);
  return (batch, context, active) => {
    const columns = evaluators.map((evaluate) => evaluate(batch, context, active));
    const workspace: EvaluationContext['workspace'] = (anchor) => context.workspace(anchor);
    if (!active?.includes(0)) return compute(columns, { numRows: batch.numRows, workspace });

    // The function must not see the rows of other branches: it gets the active ones, and its result is spread out.
    const rows = trueRows(booleanColumn(active));
    if (rows.length === 0) return nullColumn(type, batch.numRows);
    const picked = columns.map((column) => takeRows(column, rows));
    const sources = new Int32Array(batch.numRows);
    for (let i = 0; i < rows.length; i++) sources[rows[i]] = i;
    return takeRows(compute(picked, { numRows: rows.length, workspace }), sources);
  };
}

function positions({ numRows }: Batch, { firstRow }: EvaluationContext): ColumnData {
  const values = new Float64Array(numRows);
  for (let row = 0; row < numRows; row++) values[row] = firstRow + row;
  return doubleColumn(values);
}

function compile(expression: ResolvedExpression): Evaluator {
  switch (expression.kind) {
    case 'column':
      return (batch) => columnOf(batch, expression.name);
    case 'literal':
      return remembered((batch) => constantColumn(expression, batch.numRows));
    case 'position':
      return positions;
    case 'alias':
      return compile(expression.input);
    case 'cast':
      return compileCast(expression);
    case 'apply':
      return compileApply(expression);
    case 'call':
      return builtinNamed(expression.name).compile(expression, expression.args.map(compile));
  }
}

/** Compiles an expression. The modules of its `definitionsOf` must have been imported on this thread. */
export function compileExpression(expression: ResolvedExpression): CompiledExpression {
  const evaluate = compile(expression);
  return (batch, context) => evaluate(batch, context);
}
