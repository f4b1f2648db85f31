// DuckDB matches rows on the parts of a condition that test one side, or compare one side with the other.
// Whatever else the condition says is then checked on those candidates, by the executors.
import { referencedColumns, usesPosition, type ResolvedExpression } from '../expressions/expression.js';
import { unusedName } from '../frames/select.js';
import { namesOf, type JoinPlan, type JoinType, type Plan } from '../plan/plan.js';
import type { PartitionSet } from '../scheduler/partition-set.js';
import type { Field } from '../types/data-type.js';
import { numbered, reference, sendTable, withConnection, type Run } from './exchange.js';
import { holdSide, NO_ROW, pickResult } from './pick-rows.js';

/** Each comparison in SQL, and as it reads with its sides exchanged. */
const OPERATORS: Partial<Record<string, readonly [string, string]>> = {
  '=': ['=', '='],
  '<=>': ['IS NOT DISTINCT FROM', 'IS NOT DISTINCT FROM'],
  '<': ['<', '>'],
  '<=': ['<=', '>='],
  '>': ['>', '<'],
  '>=': ['>=', '<='],
};

interface Comparison {
  readonly left: ResolvedExpression;
  readonly operator: string;
  readonly right: ResolvedExpression;
}

const conjunctsOf = (condition: ResolvedExpression): ResolvedExpression[] =>
  condition.kind === 'call' && condition.name === 'and' ? condition.args.flatMap(conjunctsOf) : [condition];

const TRUE: ResolvedExpression = { kind: 'literal', value: true, type: 'boolean' };

const allOf = (conditions: readonly ResolvedExpression[]): ResolvedExpression =>
  conditions.reduce((a, b) => ({ kind: 'call', name: 'and', args: [a, b], type: 'boolean', timeZone: 'UTC' }), TRUE);

function isOf(side: Plan, expression: ResolvedExpression): boolean {
  const used = referencedColumns(expression);
  return used.length > 0 && used.every((name) => namesOf(side).includes(name)) && !usesPosition(expression);
}

function comparisonOf(part: ResolvedExpression, plan: JoinPlan): Comparison | undefined {
  const operators = part.kind === 'call' && OPERATORS[part.name];
  if (!operators) return undefined;
  const [a, b] = part.args;
  // DuckDB puts nulls inside arrays and structs last, and Spark first, so only their equality is the same.
  if (operators[0] !== operators[1] && (typeof a.type !== 'string' || a.type === 'vector')) return undefined;
  if (isOf(plan.left, a) && isOf(plan.right, b)) return { left: a, operator: operators[0], right: b };
  return isOf(plan.left, b) && isOf(plan.right, a) ? { left: b, operator: operators[1], right: a } : undefined;
}

/** The parts of a condition as comparisons. Tests of one side also guard its keys, which may fail on other rows. */
function comparisonsOf(parts: readonly ResolvedExpression[], plan: JoinPlan): Comparison[] {
  const [leftTests, rightTests] = [plan.left, plan.right].map((side) => parts.filter((part) => isOf(side, part)));
  const guarded = (key: ResolvedExpression, tests: readonly ResolvedExpression[]): ResolvedExpression =>
    tests.length === 0
      ? key
      : { kind: 'call', name: 'when', args: [allOf(tests), key], type: key.type, timeZone: 'UTC' };
  const tests = leftTests.length + rightTests.length > 0 ? [{ left: TRUE, operator: '=', right: TRUE }] : [];
  return [...parts.flatMap((part) => comparisonOf(part, plan) ?? []), ...tests].map(({ left, operator, right }) => ({
    left: guarded(left, leftTests),
    operator,
    right: guarded(right, rightTests),
  }));
}

/** The positions of the pairs of rows that meet the whole condition. */
function matchesOf(plan: JoinPlan, simple: readonly ResolvedExpression[], others: readonly ResolvedExpression[]): Plan {
  const taken = [...namesOf(plan.left), ...namesOf(plan.right)];
  const positions = ['left', 'right'].map((name): Field => ({ name: unusedName(name, taken), type: 'double' }));
  const [left, right] = [plan.left, plan.right].map((input, i): Plan => {
    const expressions = [...input.fields.map(reference), { kind: 'position', type: 'double' } as const];
    return { kind: 'project', input, fields: [...input.fields, positions[i]], expressions };
  });
  const fields = [...left.fields, ...right.fields];
  const input: Plan = { kind: 'join', fields, left, right, how: 'inner', condition: allOf(simple) };
  return numbered({ kind: 'filter', fields, input, condition: allOf(others) }, positions.map(reference));
}

function joinClause(how: JoinType, comparisons: readonly Comparison[] | undefined): string {
  if (comparisons)
    return `${how} JOIN r ON ${['true', ...comparisons.map(({ operator }, i) => `l.c${i} ${operator} r.c${i}`)].join(' AND ')}`;
  const toMatches = 'JOIN matches ON l.rowid = matches.c0::BIGINT';
  if (how === 'semi' || how === 'anti') return `${how} ${toMatches}`;
  const [keepsLeft, keepsRight] = [how === 'left' || how === 'full', how === 'right' || how === 'full'];
  return `${keepsLeft ? 'LEFT' : ''} ${toMatches} ${keepsLeft && keepsRight ? 'FULL' : how} JOIN r ON r.rowid = matches.c1::BIGINT`;
}

/** Computes these columns of a join. Rows come in the order of the left side, and unmatched right rows last. */
export async function runJoin(run: Run, plan: JoinPlan, columns: readonly string[]): Promise<PartitionSet> {
  const conjuncts = conjunctsOf(plan.condition).filter((part) => part.kind !== 'literal' || part.value !== true);
  const simple = conjuncts.filter(
    (part) => isOf(plan.left, part) || isOf(plan.right, part) || comparisonOf(part, plan),
  );
  const others = conjuncts.filter((part) => !simple.includes(part));
  const direct = others.length === 0 ? comparisonsOf(simple, plan) : undefined;

  const wanted = [...columns, ...referencedColumns(plan.condition)];
  const sides = [await holdSide(run, plan.left, wanted), await holdSide(run, plan.right, wanted)];
  const shown = plan.how === 'semi' || plan.how === 'anti' ? ['l'] : ['l', 'r'];
  const query =
    `SELECT ${shown.map((table) => `coalesce(${table}.rowid, ${NO_ROW})::INTEGER`)} FROM l ${joinClause(plan.how, direct)} ` +
    `ORDER BY ${shown.map((table) => `${table}.rowid NULLS LAST`)}`;
  return withConnection(run, {}, async (connection) => {
    await sendTable(run, connection, 'l', numbered(plan.left, direct?.map(({ left }) => left) ?? []));
    await sendTable(run, connection, 'r', numbered(plan.right, direct?.map(({ right }) => right) ?? []));
    if (!direct) await sendTable(run, connection, 'matches', matchesOf(plan, simple, others));
    return pickResult(run, await connection.query(query), sides.slice(0, shown.length), columns);
  });
}
