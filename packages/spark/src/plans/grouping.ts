// Sorting, grouping and distinct rows. Spark promises no order for these and Kindling does, so the order is spelt out.
import { namesOf, type AggregatePlan, type DistinctPlan, type ResolvedCall, type SortPlan } from '@kindling/engine';
import type { Message } from '../client/protocol.js';
import {
  aggregate,
  alias,
  ALL,
  call,
  column,
  extract,
  filter,
  project,
  quoteName,
  select,
  sort,
  sortKey,
  sql,
  text,
  unlessNull,
} from './build.js';
import { translateExpression } from './expressions.js';
import { Positions, type Rows } from './positions.js';

const [ORDER, RANK] = ['_kindling_order', '_kindling_rank'];
const BY_ORDER = ['first', 'last', 'collect_list'];

/** Adds numbers that rise with the rows' order, which is cheaper than their positions. */
const withOrder = (relation: Message): Message =>
  project(relation, [ALL, alias(call('monotonically_increasing_id'), ORDER)]);

/** The rows in order, with ties in the order that they had. */
export function translateSort(plan: SortPlan, input: Rows): Rows {
  const positions = new Positions(input, plan.input.fields);
  const keys = plan.keys.map((key) =>
    sortKey(translateExpression(key.expression, positions.columnFor), key.descending, key.nullsFirst),
  );
  const { relation, isOrdered } = positions.rows;
  const ties = isOrdered ? [ORDER] : namesOf(plan);
  const sorted = sort(isOrdered ? withOrder(relation) : relation, [
    ...keys,
    ...ties.map((name) => sortKey(column(name))),
  ]);
  return { relation: select(sorted, namesOf(plan)), isOrdered: true };
}

/** The first row with each combination of the keys. */
export function translateDistinct(plan: DistinctPlan, { relation, isOrdered }: Rows): Rows {
  const groups = plan.keys.length > 0 ? `partition by ${plan.keys.map(quoteName).join(', ')}` : '';
  const order = isOrdered ? ORDER : namesOf(plan).map(quoteName).join(', ');
  const ranked = project(isOrdered ? withOrder(relation) : relation, [
    ALL,
    alias(sql(`row_number() over (${groups} order by ${order})`), RANK),
  ]);
  const firsts = filter(ranked, sql(`${RANK} = 1`));
  return { relation: select(isOrdered ? sort(firsts, [sortKey(column(ORDER))]) : firsts, namesOf(plan)), isOrdered };
}

function translateAggregate({ name, args: [, flag] }: ResolvedCall, args: readonly Message[]): Message {
  const [value] = args;
  switch (name) {
    case 'count_distinct':
      return { call: { name: 'count', args, distinct: true } };
    case 'first':
    case 'last': {
      const ignoresNulls = flag?.kind === 'literal' && flag.value === true;
      return call(
        name === 'first' ? 'min_by' : 'max_by',
        value,
        ignoresNulls ? unlessNull(value, column(ORDER)) : column(ORDER),
      );
    }
    case 'collect_list': {
      const numbered = call('named_struct', text('order'), column(ORDER), text('value'), value);
      return extract(call('sort_array', call(name, unlessNull(value, numbered))), text('value'));
    }
    case 'collect_set':
      return call('sort_array', call(name, value));
    default:
      return call(name, ...args);
  }
}

/** A row for each group, in ascending order of the keys. */
export function translateGroups(plan: AggregatePlan, input: Rows): Rows {
  const positions = new Positions(input, plan.input.fields);
  const names = namesOf(plan);
  const keyNames = plan.keys.map((_, i) => `_kindling_key${i}`);
  const keys = plan.keys.map((key, i) => alias(translateExpression(key, positions.columnFor), keyNames[i]));
  const values = plan.aggregates.map((each, i) => {
    const args = each.args.map((arg) => translateExpression(arg, positions.columnFor));
    return alias(translateAggregate(each, args), `_kindling_value${i}`);
  });
  const { relation } = positions.rows;
  const needsOrder = plan.aggregates.some(({ name }) => BY_ORDER.includes(name));
  const grouped = aggregate(
    project(needsOrder ? withOrder(relation) : relation, [ALL, ...keys]),
    keyNames.map(column),
    values,
  );
  const sorted =
    keys.length > 0
      ? sort(
          grouped,
          keyNames.map((name) => sortKey(column(name))),
        )
      : grouped;
  return { relation: { rename: { input: sorted, names } }, isOrdered: true };
}
