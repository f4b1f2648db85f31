import type { SqlPlan } from '../plan/plan.js';
import { numbered, receive, reference, sendTable, withConnection, type Run } from '../relational/exchange.js';
import type { PartitionSet } from '../scheduler/partition-set.js';
import { duckdbText, tableName, viewStatement } from './views.js';

/** Runs a query on one thread, so that its sums and the order of its rows are the same every time. */
export function runSql(
  run: Run,
  plan: SqlPlan,
  columns: readonly string[],
  limit: number | undefined,
): Promise<PartitionSet> {
  return withConnection(run, { sealed: true, timeZone: plan.timeZone }, async (connection) => {
    for (const [i, { name, plan: input, used }] of plan.views.entries()) {
      const sent = input.fields.filter((field) => used.includes(field.name));
      await sendTable(run, connection, tableName(i), numbered(input, sent.map(reference)), 0);
      await connection.run(viewStatement(i, name, input.fields, used));
    }
    // The same wrapping as in the analysis gives the same names and types.
    const result = await connection.query(`SELECT * FROM (\n${duckdbText(plan.text)}\n)`, plan.params);
    return receive(run, result, plan.fields, columns, limit);
  });
}
