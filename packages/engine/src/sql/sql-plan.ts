import { ParamError } from '@kindling/linalg';
import { isRecord } from '../columns/infer-type.js';
import type { SqlParams } from '../duckdb/connection.js';
import { quote } from '../messages.js';
import type { Plan, SqlPlan } from '../plan/plan.js';
import { analyseNow } from './analyser.js';
import { foldCase } from './catalog.js';
import { withMetadata } from './lineage.js';

const isSqlValue = (value: unknown): boolean =>
  value === null ||
  ['boolean', 'number', 'string'].includes(typeof value) ||
  (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) ||
  (value instanceof Date && !Number.isNaN(value.getTime())) ||
  value instanceof Uint8Array;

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
  const views = named.map(({ name, plan }) => ({
    name,
    fields: plan.fields.map((field) => ({ name: field.name, type: field.type })),
  }));
  const { fields, used, tree } = analyseNow({
    text,
    params,
    views,
    viewNames: candidates.map(({ name }) => name),
    timeZone,
  });
  const read = named.filter((_, i) => used[i]);
  return {
    kind: 'sql',
    fields: withMetadata(
      fields,
      tree,
      read.flatMap(({ plan }) => plan.fields),
    ),
    text,
    params,
    timeZone,
    views: named.map(({ name, plan }, i) => ({
      name,
      plan: used[i]
        ? plan
        : {
            kind: 'source',
            fields: plan.fields,
            source: { description: 'no rows', fields: plan.fields, numRows: 0, scan: () => [] },
          },
      used: used[i] ?? [],
    })),
  };
}
