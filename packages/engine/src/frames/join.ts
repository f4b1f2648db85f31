import { ParamError } from '@kindling/linalg';
import { SchemaError } from '../errors.js';
import { widestType } from '../expressions/coercion.js';
import { col, Column } from '../expressions/column.js';
import { referencedColumns } from '../expressions/expression.js';
import { coalesce } from '../expressions/functions/general.js';
import { quote, quoteList, suggest } from '../messages.js';
import type { JoinType } from '../plan/plan.js';
import { typeName } from '../types/data-type.js';
import type { DataFrame } from './data-frame.js';
import { resolveCondition } from './filter.js';
import { unusedName } from './select.js';

const JOIN_TYPES = {
  inner: 'inner',
  left: 'left',
  left_outer: 'left',
  right: 'right',
  right_outer: 'right',
  full: 'full',
  full_outer: 'full',
  outer: 'full',
  semi: 'semi',
  left_semi: 'semi',
  anti: 'anti',
  left_anti: 'anti',
} as const satisfies Record<string, JoinType>;

/** Spark's names for the kinds of join. The underscore may be left out. */
export type JoinName = keyof typeof JOIN_TYPES | 'leftouter' | 'rightouter' | 'fullouter' | 'leftsemi' | 'leftanti';

function joinType(name: JoinName): JoinType {
  const bare = (text: string): string => text.toLowerCase().replace('_', '');
  const found = Object.entries(JOIN_TYPES).find(([known]) => bare(known) === bare(String(name)));
  if (found) return found[1];
  throw new ParamError(`There is no join of type ${quote(name)}. ${suggest(String(name), Object.keys(JOIN_TYPES))}`);
}

const keepsLeftOnly = (how: JoinType): boolean => how === 'semi' || how === 'anti';

function joinOn(left: DataFrame, other: DataFrame, on: Column, how: JoinType): DataFrame {
  const used = referencedColumns(on.expression);
  const right = keepsLeftOnly(how) ? other.drop(left.columns.filter((name) => !used.includes(name))) : other;
  const shared = right.columns.filter((name) => left.schema.has(name));
  if (shared.length > 0) {
    throw new SchemaError(
      `Both sides of the join have ${quoteList(shared)}. Use withColumnRenamed or drop on one side, or join on the name.`,
    );
  }
  const both = [...left.schema.fields, ...right.schema.fields];
  const condition = resolveCondition(left.derive({ kind: 'schema', fields: both }), on.expression);
  const fields = keepsLeftOnly(how) ? left.schema.fields : both;
  return left
    .withSignal(right.signal)
    .derive({ kind: 'join', fields, left: left.plan, right: right.plan, how, condition });
}

/** As in Spark, each key appears once, and the keys come first. */
function joinUsing(left: DataFrame, right: DataFrame, keys: readonly string[], how: JoinType): DataFrame {
  const taken = [...left.columns, ...right.columns];
  const rightKeys = new Map<string, string>();
  for (const key of keys) {
    const types = [
      left.schema.field(key, 'a key on the left of the join').type,
      right.schema.field(key, 'a key on the right of the join').type,
    ];
    if (!widestType(types))
      throw new SchemaError(
        `The key ${quote(key)} is ${types.map(typeName).join(' on the left and ')} on the right. Cast one side.`,
      );
    rightKeys.set(key, unusedName(`right.${key}`, [...taken, ...rightKeys.values()]));
  }
  const equalities = [...rightKeys].map(([key, rightKey]) => col(key).equalTo(col(rightKey)));
  const renamed = right.toDF(...right.columns.map((name) => rightKeys.get(name) ?? name));
  const joined = joinOn(
    left,
    renamed,
    equalities.reduce((all, next) => all.and(next)),
    how,
  );
  const shown = [...rightKeys].map(([key, rightKey]) =>
    (how === 'right' ? col(rightKey) : how === 'full' ? coalesce(key, rightKey) : col(key)).alias(key),
  );
  const hidden = new Set([...rightKeys].flat());
  return joined.select(
    shown,
    joined.columns.filter((name) => !hidden.has(name)),
  );
}

/** Joins two DataFrames on a condition, or on columns that both have. A null key matches nothing. */
export function join(
  left: DataFrame,
  right: DataFrame,
  on: string | readonly string[] | Column,
  name: JoinName,
): DataFrame {
  const how = joinType(name);
  if (on instanceof Column) return joinOn(left, right, on, how);
  const keys = [on].flat();
  if (keys.length > 0 && keys.every((key) => typeof key === 'string')) return joinUsing(left, right, keys, how);
  throw new ParamError(
    `join takes a column's name, a list of names or a condition, not ${quote(on)}. For every pair, use crossJoin.`,
  );
}
