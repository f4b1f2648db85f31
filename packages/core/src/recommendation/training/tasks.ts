// What executors do in training. Each writes only the factors of its own rows, and never reads those cells.
import { defineAggregator, defineTask, type Shared } from '@kindling/engine';
import { widthOf } from '../factors.js';
import type { IdColumn } from '../ids/id-index.js';
import { readRows, type SharedRows } from '../ratings/lay-out.js';
import type { Span } from '../ratings/shared-memory.js';
import { fillInitialBlock, type InitialBlock } from './initial-factors.js';
import { RowSolver, sliceRatingRows, type Objective } from './row-solver.js';

interface Factors {
  readonly objective: Objective;
  readonly factors: Shared<Float32Array>;
}

/** One side's rows and factors, and the other side's fixed factors. */
export interface HalfStep extends Factors {
  readonly rows: SharedRows;
  readonly fixed: Shared<Float32Array>;
  readonly gram?: Float64Array;
}

function rowsOf(factors: Float32Array, { rank }: Objective, { start, end }: Span): Float32Array {
  return factors.subarray(start * widthOf(rank), end * widthOf(rank));
}

/** Draws the starting factors of one block of ids. */
export const initializeBlock = defineTask(
  import.meta.url,
  'als.initialize',
  (block: InitialBlock, args: { ids: IdColumn; factors: Shared<Float32Array> }, context): void =>
    fillInitialBlock(args.ids, block, context.read(args.factors)),
);

/** Y'Y of the factors. */
export const gramSum = defineAggregator(import.meta.url, 'als.gram', {
  add(span: Span, { objective, factors }: Factors, context): Float64Array {
    const rows = rowsOf(context.read(factors), objective, span);
    return new RowSolver(context.workspace(rows), objective, rows).gram();
  },
  merge: (left: Float64Array, right: Float64Array): Float64Array => left.map((value, i) => value + right[i]),
});

/** Solves a span of rows: exactly, or by `steps` of conjugate gradient from `previous`. Gives the first row that overflows, or -1. */
export const solveSpan = defineTask(
  import.meta.url,
  'als.solve',
  (span: Span, args: HalfStep & { previous?: Shared<Float32Array>; steps: number }, context): number => {
    const { objective, steps } = args;
    const fixed = context.read(args.fixed);
    const space = context.workspace(fixed);
    const target = space.borrow(rowsOf(context.read(args.factors), objective, span));
    const start = { previous: args.previous && rowsOf(context.read(args.previous), objective, span), steps };
    const rows = sliceRatingRows(readRows(args.rows, context), span.start, span.end);
    const failed = new RowSolver(space, objective, fixed, args.gram).solve(rows, target, start);
    return failed < 0 ? -1 : span.start + failed;
  },
);

/** The loss of a span of rows. */
export const lossOfSpan = defineTask(
  import.meta.url,
  'als.loss',
  (span: Span, args: HalfStep & { withError: boolean }, context): number => {
    const fixed = context.read(args.fixed);
    const rows = sliceRatingRows(readRows(args.rows, context), span.start, span.end);
    const solver = new RowSolver(context.workspace(fixed), args.objective, fixed, args.gram);
    return solver.loss(rows, rowsOf(context.read(args.factors), args.objective, span), args.withError);
  },
);
