import { isRecord } from '../columns/infer-type.js';
import { SchemaError } from '../errors.js';
import { Column } from '../expressions/column.js';
import type { Expression, ResolvedExpression } from '../expressions/expression.js';
import { expr } from '../expressions/parser/parse-expression.js';
import { extraArgument, quote } from '../messages.js';
import { typeName } from '../types/data-type.js';
import { rowPredicate } from '../udf/row-functions.js';
import type { FunctionOptions } from '../udf/shipping.js';
import type { DataFrame } from './data-frame.js';

/** Checks that an expression on a DataFrame is true, false or null. */
export function resolveCondition(df: DataFrame, condition: Expression): ResolvedExpression {
  const { expression, field } = df.resolve(condition);
  if (field.type === 'boolean' || field.type === 'void') return expression;
  throw new SchemaError(
    `A condition must be boolean, but ${field.name} is ${typeName(field.type)}. Compare it with something.`,
  );
}

function expressionOf(df: DataFrame, condition: unknown, options: FunctionOptions | undefined): Expression {
  if (options !== undefined && (condition instanceof Column || typeof condition === 'string'))
    throw extraArgument('A filter', 'one condition', 'Join conditions with .and(), and put values in a Column');
  if (condition instanceof Column) return condition.expression;
  if (typeof condition === 'string')
    return (df.schema.has(condition) ? new Column({ kind: 'column', name: condition }) : expr(condition)).expression;
  if (typeof condition === 'function' || isRecord(condition)) return rowPredicate(condition, df.columns, options);
  throw new SchemaError(
    `A condition must be a column, SQL text or a function, not ${quote(condition)}. To compare a column, use .equalTo(), not ===.`,
  );
}

/** The rows where a condition is true. A null is not true. */
export function filter(df: DataFrame, condition: unknown, options: FunctionOptions | undefined): DataFrame {
  const { plan: input } = df;
  return df.derive({
    kind: 'filter',
    fields: input.fields,
    input,
    condition: resolveCondition(df, expressionOf(df, condition, options)),
  });
}
