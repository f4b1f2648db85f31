import { SchemaError } from '../errors.js';
import type { Expression } from '../expressions/expression.js';
import type { SortKey, SortPlan } from '../plan/plan.js';
import type { DataFrame } from './data-frame.js';

function sortKey(df: DataFrame, given: Expression): SortKey {
  const order = given.kind === 'call' ? /^(asc|desc)_nulls_(first|last)$/.exec(given.name) : null;
  const { expression, field } = df.resolve(order && given.kind === 'call' ? given.args[0] : given);
  if (field.type === 'vector')
    throw new SchemaError(`${field.name} holds vectors, which have no order. Sort by one slot, with getItem().`);
  return { expression, descending: order?.[1] === 'desc', nullsFirst: order?.[2] !== 'last' };
}

/** The plan that orders a DataFrame by these expressions. */
export function sortPlan(df: DataFrame, expressions: readonly Expression[]): SortPlan {
  if (expressions.length === 0) throw new SchemaError('orderBy needs at least one column.');
  return { kind: 'sort', fields: df.plan.fields, input: df.plan, keys: expressions.map((each) => sortKey(df, each)) };
}
