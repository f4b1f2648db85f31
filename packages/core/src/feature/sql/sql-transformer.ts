import { quote, SchemaError, sqlPlan, type DataFrame, type Schema } from '@kindling/engine';
import { KindlingError, ParamError } from '@kindling/linalg';
import { param } from '../../params/param-spec.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { plainSelect, unportablePart } from './statement.js';

const PARAMS = {
  statement: param.string('A query in which __THIS__ is the input, such as "SELECT *, a + b AS c FROM __THIS__".'),
};

/** The statement as a fused, row-wise plan, or the reason why its expressions cannot be one. */
function rowWise(df: DataFrame, statement: string): DataFrame | KindlingError | undefined {
  const select = plainSelect(statement);
  try {
    if (!select) return undefined;
    const kept = select.condition === undefined ? df : df.filter(select.condition);
    const result = kept.selectExpr(...select.columns);
    return result.plan.kind === 'project' && result.plan.input === kept.plan ? result : undefined;
  } catch (error) {
    if (error instanceof KindlingError) return error;
    throw error;
  }
}

/**
 * Runs a query in Spark's SQL on its input. `SELECT ... FROM __THIS__ WHERE ...` fuses like any row-wise stage.
 * Anything more goes to DuckDB, provided that both would read it alike, since a saved stage may run on either.
 */
export class SQLTransformer extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, { sparkClass: 'feature.SQLTransformer', doc: 'Runs a SQL query on its input.', params: PARAMS });
  }

  /** @internal */
  override columnsRead(schema: Schema): string[] {
    const statement = this.required('statement').toLowerCase();
    return schema.names.filter((name) => statement.includes(name.toLowerCase()));
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const statement = this.required('statement');
    const fused = rowWise(df, statement);
    if (fused && !(fused instanceof KindlingError)) return fused;
    const part = unportablePart(statement);
    if (part !== undefined) {
      if (fused instanceof SchemaError) throw fused;
      throw new ParamError(
        `SQLTransformer cannot run ${quote(part)} in this statement, since DuckDB might read it otherwise than Spark. ` +
          (fused?.message ?? 'Compute it first, in a statement of the form SELECT ... FROM __THIS__ WHERE ...'),
      );
    }
    try {
      return df.derive(sqlPlan(statement, [], [{ name: '__THIS__', plan: df.plan }], df.timeZone));
    } catch (error) {
      throw fused instanceof SchemaError ? fused : error;
    }
  }
}
