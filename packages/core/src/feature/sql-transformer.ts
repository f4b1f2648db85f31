import { sqlPlan, type DataFrame } from '@kindling/engine';
import { param } from '../params/param-spec.js';
import { defineStage } from '../pipeline/registry.js';
import { Transformer } from '../pipeline/transformer.js';

const PARAMS = { statement: param.string("A query in DuckDB's dialect, in which __THIS__ is the input.") };

/** Runs a SQL query on its input, such as `SELECT *, x + y AS total FROM __THIS__`. It sees no other view. */
export class SQLTransformer extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'feature.SQLTransformer',
      doc: 'Runs a SQL query on its input.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    return df.derive(sqlPlan(this.required('statement'), [], [{ name: '__THIS__', plan: df.plan }], df.timeZone));
  }
}
