// The steps that need all the rows at once. Each orders its result fully, so DuckDB's threads cannot change it.
import { referencedColumns } from '../expressions/expression.js';
import type { DistinctPlan, RelationalPlan, SortPlan } from '../plan/plan.js';
import type { PartitionSet } from '../scheduler/partition-set.js';
import { runSql } from '../sql/run-sql.js';
import { numbered, reference, sendTable, withConnection, type Run } from './exchange.js';
import { holdSide, pickResult } from './pick-rows.js';
import { runAggregate } from './run-aggregate.js';
import { runJoin } from './run-join.js';

function sortQuery({ keys }: SortPlan, limit: number | undefined): string {
  const levels = keys.map(
    (key, i) => `c${i} ${key.descending ? 'DESC' : 'ASC'} NULLS ${key.nullsFirst ? 'FIRST' : 'LAST'}`,
  );
  return `SELECT rowid::INTEGER FROM keys ORDER BY ${[...levels, 'rowid']} ${limit === undefined ? '' : `LIMIT ${limit}`}`;
}

async function runReordering(
  run: Run,
  plan: SortPlan | DistinctPlan,
  columns: readonly string[],
  limit?: number,
): Promise<PartitionSet> {
  const { input } = plan;
  const keys =
    plan.kind === 'sort'
      ? plan.keys.map((key) => key.expression)
      : input.fields.filter(({ name }) => plan.keys.includes(name)).map(reference);
  const table = numbered(input, keys);
  const query =
    plan.kind === 'sort'
      ? sortQuery(plan, limit)
      : `SELECT min(rowid)::INTEGER FROM keys GROUP BY ${table.fields.map((field) => field.name)} ORDER BY 1`;
  const side = await holdSide(run, input, [...columns, ...keys.flatMap(referencedColumns)]);
  return withConnection(run, {}, async (connection) => {
    await sendTable(run, connection, 'keys', table);
    return pickResult(run, await connection.query(query), [side], columns);
  });
}

/** Computes these columns of a step. A sort or a query may stop after `limit` rows. The caller disposes of them. */
export function runRelational(
  run: Run,
  plan: RelationalPlan,
  columns: readonly string[],
  limit?: number,
): Promise<PartitionSet> {
  switch (plan.kind) {
    case 'sort':
    case 'distinct':
      return runReordering(run, plan, columns, limit);
    case 'aggregate':
      return runAggregate(run, plan, columns);
    case 'join':
      return runJoin(run, plan, columns);
    case 'sql':
      return runSql(run, plan, columns, limit);
  }
}
