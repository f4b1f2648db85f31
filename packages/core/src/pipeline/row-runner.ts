// Runs a transformer's plan on single rows. The plan is compiled once for each shape of row.
import {
  columnFromValues,
  compileRowPlan,
  DataFrame,
  quote,
  sameType,
  typeOfValue,
  valueReader,
} from '@kindling/engine';
import type { Batch, Field, Row, Value } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import type { Params } from '../params/params.js';

/** Rows whose keys or nulls keep changing must not grow the cache for ever. */
const MAX_SHAPES = 64;

interface Shape {
  readonly fields: readonly Field[];
  readonly names: readonly string[];
  readonly run: (batch: Batch) => Batch;
  /** The result's keys. Copying an object is faster than growing one. */
  readonly blank: Row;
}

/** The compiled plans of one transformer. */
export class RowRunner {
  readonly #stage: Params;
  readonly #plan: (df: DataFrame) => DataFrame;
  #shapes: Shape[] = [];
  #revision = -1;

  constructor(stage: Params, plan: (df: DataFrame) => DataFrame) {
    this.#stage = stage;
    this.#plan = plan;
  }

  /** The row as the plan leaves it. */
  run(row: object): Row {
    if (typeof row !== 'object' || row === null || Array.isArray(row)) {
      throw new ParamError(`transformRow takes one row as an object of columns, not ${quote(row)}.`);
    }
    const values = Object.values(row) as Value[];
    const { fields, names, run, blank } = this.#shapeOf(Object.keys(row), values);
    const columns = fields.map(({ name, type }, i) => columnFromValues(type, [values[i]], name));
    const output = run({ numRows: 1, names, columns });
    if (output.numRows !== 1) {
      throw new DataError(
        'The row was dropped by a filter, or by a stage whose handleInvalid is "skip", so transformRow has no result. ' +
          'Set handleInvalid to "keep" to score such rows, or to "error" to learn which value is at fault.',
      );
    }
    const result = { ...blank };
    for (let i = 0; i < output.names.length; i++) {
      const column = output.columns[i];
      result[output.names[i]] = column === columns[i] ? (values[i] ?? null) : valueReader(column)(0);
    }
    return result;
  }

  #shapeOf(names: readonly string[], values: readonly unknown[]): Shape {
    const { revision } = this.#stage;
    if (revision !== this.#revision) [this.#shapes, this.#revision] = [[], revision];
    const types = values.map((value, i) => typeOfValue(value, names[i]));
    const fits = ({ fields }: Shape): boolean =>
      fields.length === names.length &&
      fields.every(({ name, type }, i) => name === names[i] && sameType(type, types[i]));
    let shape = this.#shapes.find(fits);
    if (!shape) {
      const fields = names.map((name, i) => ({ name, type: types[i] }));
      const output = this.#plan(DataFrame.ofSchema(fields));
      const blank = Object.fromEntries(output.columns.map((name) => [name, null]));
      shape = { fields, names, run: compileRowPlan(output), blank };
      this.#shapes = [shape, ...this.#shapes.slice(0, MAX_SHAPES - 1)];
    }
    return shape;
  }
}
