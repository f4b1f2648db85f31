import type { SqlPlan } from '../plan/plan.js';
import { numbered, receive, reference, sendTable, withConnection, type Run } from '../relational/exchange.js';
import type { PartitionSet } from '../scheduler/partition-set.js';
import { subquery, tableName, viewStatement } from './views.js';

/** Runs a query on one thread, so that its sums and the order of its rows are the same every time. */
export function runSql(
  run: Run,
  plan: SqlPlan,
  columns: readonly string[],
  limit: number | undefined,
): Promise<PartitionSet> {
  return withConnection(run, { sealed: true, timeZone: plan.timeZone }, async (connection) => {
    for (const [i, { name, plan: input, used }] of plan.views.entries()) {
      const table = numbered(input, input.fields.filter((field) => used?.includes(field.name)).map(reference));
      if (used) await sendTable(run, connection, tableName(i), table, 0);
      else await connection.createTable(tableName(i), table.fields, []);
      await connection.run(viewStatement(i, name, input.fields, used ?? []));
    }
    const result = await connection.query(subquery(plan.text), plan.params);
    return receive(run, result, plan.fields, columns, limit);
  });
}
