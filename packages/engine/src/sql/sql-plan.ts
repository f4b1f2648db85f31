import { ParamError } from '@kindling/linalg';
import { batchOf, type Batch } from '../columns/column-data.js';
import { isRecord } from '../columns/infer-type.js';
import type { SqlParams } from '../duckdb/connection.js';
import { quote } from '../messages.js';
import type { Plan, SqlPlan } from '../plan/plan.js';
import type { Field } from '../types/data-type.js';
import { askThread } from './analyser.js';
import { foldCase } from './catalog.js';
import { withMetadata } from './lineage.js';

const isSqlValue = (value: unknown): boolean =>
  value === null ||
  ['boolean', 'number', 'string'].includes(typeof value) ||
  (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) ||
  (value instanceof Date && !Number.isNaN(value.getTime())) ||
  value instanceof Uint8Array;

/** Metadata can be large, and DuckDB has no use for it. */
const bareFields = (plan: Plan): Field[] => plan.fields.map(({ name, type }) => ({ name, type }));

function checkedCopy(params: SqlParams): SqlParams {
  if (!Array.isArray(params) && !isRecord(params)) {
    throw new ParamError(`The values of a query go in a list for ?, or an object for $name, not ${quote(params)}.`);
  }
  for (const [name, value] of Object.entries(params)) {
    if (isSqlValue(value)) continue;
    throw new ParamError(
      `SQL parameter ${quote(name)} is ${quote(value)}. Use null, a boolean, a number, a bigint, a string, a Date or bytes.`,
    );
  }
  return structuredClone(params);
}

/** The plan of a query on these views, as they are now. It is checked at once, but not run. */
export function sqlPlan(
  text: string,
  given: SqlParams,
  candidates: readonly { name: string; plan: Plan }[],
  timeZone: string,
): SqlPlan {
  if (typeof text !== 'string' || text.trim() === '' || text.includes('\0'))
    throw new ParamError(`Expected a SQL query, but found ${quote(text)}.`);
  const params = checkedCopy(given);
  // A view that the query cannot mean is left out, since it may have columns that SQL could not hold.
  const bare = (words: string): string => foldCase(words).replace(/["'`]/g, '');
  const mentions = bare([text, ...Object.values(params)].join(' '));
  const named = candidates.filter(({ name }) => mentions.includes(bare(name)));
  const views = named.map(({ name, plan }) => ({ name, fields: bareFields(plan) }));
  const viewNames = candidates.map(({ name }) => name);
  const { fields, used, tree } = askThread('analyse', { text, params, views, viewNames, timeZone });
  const sources = named.flatMap(({ plan }, i) => (used[i] ? plan.fields : []));
  const read = named.map(({ name, plan }, i) => ({ name, plan, used: used[i] }));
  return { kind: 'sql', fields: withMetadata(fields, tree, sources), text, tree, params, timeZone, views: read };
}

/** Runs a query that has one view on a batch of the columns that it uses, while the caller waits. */
export function runOnBatch({ text, params, timeZone, fields, views: [view] }: SqlPlan, batch: Batch): Batch {
  const views = [{ name: view.name, fields: bareFields(view.plan) }];
  const result = askThread('answer', { text, params, timeZone, views, viewNames: [view.name], batch });
  return batchOf(fields, result.columns, result.numRows);
}
