import { describeExpression } from '../expressions/describe-expression.js';
import type { Expression } from '../expressions/expression.js';
import { inputPlansOf, namesOf, type Plan, type SortKey } from '../plan/plan.js';
import { printable } from './show.js';

const MAX_LISTED = 25;

const list = (items: readonly string[]): string =>
  `[${items.slice(0, MAX_LISTED).join(', ')}${items.length > MAX_LISTED ? `, and ${items.length - MAX_LISTED} more` : ''}]`;

const listOf = (expressions: readonly Expression[]): string => list(expressions.map(describeExpression));

const describeKey = ({ expression, descending, nullsFirst }: SortKey): string =>
  `${describeExpression(expression)} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;

function describeStep(plan: Plan): string {
  switch (plan.kind) {
    case 'schema':
    case 'dataset':
      return `Rows ${list(namesOf(plan))}`;
    case 'source':
      return `Scan ${plan.source.description} ${list(namesOf(plan))}`;
    case 'project':
      return `Project ${listOf(plan.expressions)}`;
    case 'filter':
      return `Filter ${describeExpression(plan.condition)}`;
    case 'sample':
      return `Sample ${plan.lower} to ${plan.upper}, seed ${plan.seed}`;
    case 'resample':
      return `Sample ${plan.fraction} with replacement, seed ${plan.seed}`;
    case 'explode':
      return `Explode ${plan.column}`;
    case 'mapBatches':
      return `MapBatches ${plan.task.name} ${list(namesOf(plan))}`;
    case 'repartition':
      return `Repartition ${plan.count}`;
    case 'limit':
      return `Limit ${plan.count}`;
    case 'union':
      return 'Union';
    case 'sort':
      return `Sort ${list(plan.keys.map(describeKey))}`;
    case 'distinct':
      return `Distinct ${list(plan.keys)}`;
    case 'aggregate':
      return `Aggregate ${listOf(plan.keys)}, ${listOf(plan.aggregates)}`;
    case 'join':
      return `Join ${plan.how}, ${describeExpression(plan.condition)}`;
    case 'sql':
      return `SQL ${plan.text.trim().replace(/\s+/g, ' ')}`;
  }
}

function linesOf(plan: Plan, isCached: (plan: Plan) => boolean): string[] {
  const inputs = inputPlansOf(plan);
  const below = inputs.flatMap((input, i) => {
    const [lead, indent] = i === inputs.length - 1 ? ['+- ', '   '] : [':- ', ':  '];
    return linesOf(input, isCached).map((line, n) => (n === 0 ? lead : indent) + line);
  });
  return [printable(describeStep(plan)) + (isCached(plan) ? ' (cached)' : ''), ...below];
}

/** A plan as a tree, with each step above its inputs. */
export function explainPlan(plan: Plan, isCached: (plan: Plan) => boolean): string {
  return linesOf(plan, isCached).join('\n');
}
