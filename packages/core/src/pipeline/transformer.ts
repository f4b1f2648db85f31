import { DataFrame, type Row, type Schema } from '@kindling/engine';
import type { ParamSpecs } from '../params/param-spec.js';
import type { ParamOverrides } from '../params/params.js';
import { backendOf } from './backend.js';
import { checkDataFrame } from './columns.js';
import type { StageKind } from './registry.js';
import { RowRunner } from './row-runner.js';
import { Stage } from './stage.js';

/** A stage that turns one DataFrame into another. It only builds a plan; the schema and single rows follow from that. */
export abstract class Transformer<S extends ParamSpecs = ParamSpecs> extends Stage<S> {
  /** @internal */
  static readonly kind: StageKind = 'transformer';
  #rows: RowRunner | undefined;

  /** The DataFrame with this stage's columns. Nothing runs until an action asks for rows. */
  transform(df: DataFrame, params?: ParamOverrides<S>): DataFrame {
    checkDataFrame(this, 'transform', df);
    if (params !== undefined) return this.overridden(params).transform(df);
    const backend = backendOf(df);
    backend?.check(this, df);
    const local = this.plan(df);
    return backend && !this.definition.composite ? backend.transform(this, df, local) : local;
  }

  /** The schema that `transform` would give, or an error if the input does not suit. */
  transformSchema(schema: Schema): Schema {
    return this.plan(DataFrame.ofSchema(schema.fields)).schema;
  }

  /** Transforms one row at once, with no session and no threads. The result has the row's own columns too. */
  transformRow(row: object): Row {
    this.#rows ??= new RowRunner(this, (df) => this.plan(df));
    return this.#rows.run(row);
  }

  /** @internal Checks the input's schema and builds the plan. It must read no data. */
  protected abstract plan(df: DataFrame): DataFrame;
}
