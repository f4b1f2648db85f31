// The checked rows that statistics and distributed matrices read.
import { DataFrame, quote, SchemaError, typeName, type Dataset } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { ACCEPT, type Accepted } from '../pipeline/columns.js';
import { inspectInstances, instancesOf } from '../prediction/instances.js';
import type { InstanceColumns, InstanceRules, Instances, InstanceSummary } from '../prediction/instances.js';

/** Cached rows, and what is known of them. */
export interface VectorRows extends InstanceSummary, Disposable {
  readonly instances: Dataset<Instances>;
}

/** Refuses anything but a DataFrame with a column `name` of an accepted type. `owner` is the caller, for errors. */
export function checkColumn(owner: string, df: DataFrame, name: string, accepted: Accepted): void {
  if (!(df instanceof DataFrame)) throw new ParamError(`${owner} takes a DataFrame, not ${quote(df)}.`);
  const { type } = df.schema.field(name, `for ${owner}`);
  if (type === 'void' || accepted.accepts(type)) return;
  throw new SchemaError(
    `${owner} needs ${accepted.text} in column ${quote(name)}, but its type is ${typeName(type)}. ${accepted.cure}`,
  );
}

/** Caches the rows, and refuses none, a null vector, or a value that breaks `rules`. */
export async function cacheVectorRows(
  owner: string,
  df: DataFrame,
  columns: InstanceColumns,
  rules: InstanceRules = {},
): Promise<VectorRows> {
  checkColumn(owner, df, columns.featuresCol, ACCEPT.vectors);
  if (columns.labelCol !== undefined) checkColumn(owner, df, columns.labelCol, ACCEPT.labels);
  if (columns.weightCol !== undefined) checkColumn(owner, df, columns.weightCol, ACCEPT.numbers);
  const instances = await instancesOf(df, columns).cache();
  try {
    const summary = await inspectInstances(instances, df.schema, columns, rules);
    return { ...summary, instances, [Symbol.dispose]: () => instances.unpersist() };
  } catch (error) {
    instances.unpersist();
    throw error;
  }
}
