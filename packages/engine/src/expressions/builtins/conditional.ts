// Functions that choose among their arguments. A branch is evaluated only for the rows that reach it.
import type { BooleanColumn, ColumnData } from '../../columns/column-data.js';
import { concatColumns } from '../../columns/concat.js';
import { takeRows } from '../../columns/take.js';
import type { DataType } from '../../types/data-type.js';
import { widestType } from '../coercion.js';
import { withoutIdleMask } from '../distinct-values.js';
import type { Mask } from '../evaluator.js';
import { nullColumn } from '../literal.js';
import { numbersOf } from '../numbers.js';
import { fixed, total, type Builtin, type Builtins } from './builtin.js';
import { commonTyped } from './comparison.js';
import { comparatorOf } from './ordering.js';

/** Gathers each row's value from the first branch that claims it. */
class Choice {
  /** The rows that no branch has claimed yet. */
  open: Uint8Array;
  readonly #branches: ColumnData[] = [];
  /** Where each row's value lies among the branches, end to end, after one null. */
  readonly #sources: Int32Array;

  constructor(length: number, active: Mask) {
    this.open = active ?? new Uint8Array(length).fill(1);
    this.#sources = new Int32Array(length);
  }

  /** Gives the open rows that are in both masks to a branch, which is evaluated for those rows. */
  claim(flags: Mask, valid: Mask, evaluate: (rows: Uint8Array) => ColumnData): void {
    const { open } = this;
    const [sources, first, second] = [this.#sources, flags ?? open, valid ?? open];
    const [claimed, left] = [new Uint8Array(open.length), new Uint8Array(open.length)];
    const base = 1 + this.#branches.length * open.length;
    for (let row = 0; row < open.length; row++) {
      const flag = (claimed[row] = open[row] & first[row] & second[row]);
      left[row] = open[row] ^ flag;
      sources[row] += flag * (base + row);
    }
    this.open = left;
    if (claimed.includes(1)) this.#branches.push(evaluate(claimed));
  }

  result(type: DataType): ColumnData {
    return withoutIdleMask(takeRows(concatColumns([nullColumn(type, 1), ...this.#branches]), this.#sources));
  }
}

const when: Builtin = {
  takes: 'boolean conditions, and values that have a type in common',
  signature(types) {
    const isCondition = (i: number): boolean => i % 2 === 0 && i < types.length - 1;
    const result = widestType(types.filter((_, i) => !isCondition(i)));
    const sound = types.every((type, i) => !isCondition(i) || type === 'boolean' || type === 'void');
    if (!result || !sound || types.length < 2) return undefined;
    return { args: types.map((_, i) => (isCondition(i) ? 'boolean' : result)), result };
  },
  compile: (call, args) => (batch, context, active) => {
    const choice = new Choice(batch.numRows, active);
    for (let i = 0; i < args.length; i += 2) {
      const condition = i + 1 < args.length ? (args[i](batch, context, choice.open) as BooleanColumn) : undefined;
      choice.claim(condition?.values, condition?.valid, (rows) => args[condition ? i + 1 : i](batch, context, rows));
    }
    return choice.result(call.type);
  },
};

const coalesce: Builtin = {
  ...commonTyped('values that have a type in common', 1, Infinity),
  compile: (call, args) => (batch, context, active) => {
    const choice = new Choice(batch.numRows, active);
    for (const arg of args) {
      const column = arg(batch, context, choice.open);
      if (!column.valid && arg === args[0]) return column;
      choice.claim(column.valid, undefined, () => column);
    }
    return choice.result(call.type);
  },
};

/** Row by row, the second column where `useSecond` says so, and otherwise the first. */
function either(first: ColumnData, second: ColumnData, useSecond: (row: number) => boolean): ColumnData {
  const sources = new Int32Array(first.length);
  for (let row = 0; row < sources.length; row++) sources[row] = useSecond(row) ? first.length + row : row;
  return takeRows(concatColumns([first, second]), sources);
}

/** The greatest (1) or least (-1) of the values that are not null. */
function extreme(direction: 1 | -1): Builtin {
  return total(commonTyped('two or more values that can be compared', 2, Infinity), (inputs) =>
    inputs.reduce((best, next) => {
      const compare = comparatorOf(next, best);
      return either(
        best,
        next,
        (row) => next.valid?.[row] !== 0 && (best.valid?.[row] === 0 || direction * compare(row, row) > 0),
      );
    }),
  );
}

const nanvl = total(
  {
    takes: 'two numbers',
    signature: (types) => {
      const type = types.every((each) => each === 'float') ? 'float' : 'double';
      return fixed([type, type], type).signature(types, []);
    },
  },
  ([first, second]) => {
    const numbers = numbersOf(first);
    return either(first, second, (row) => Number.isNaN(numbers[row]) && first.valid?.[row] !== 0);
  },
);

/** `when`, `coalesce` and their kin. */
export const CONDITIONAL: Builtins = { when, coalesce, nanvl, greatest: extreme(1), least: extreme(-1) };
