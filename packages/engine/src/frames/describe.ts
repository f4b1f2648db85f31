import { SchemaError } from '../errors.js';
import { col, lit } from '../expressions/column.js';
import { array, avg, count, explode, max, min, stddev } from '../expressions/functions/index.js';
import { quote } from '../messages.js';
import { isNumeric, typeName, type Field } from '../types/data-type.js';
import type { DataFrame } from './data-frame.js';
import { unusedName } from './select.js';

const STATISTICS = ['count', 'mean', 'stddev', 'min', 'max'];

const isDescribed = ({ type }: Field): boolean => isNumeric(type) || type === 'string';

/** A row for each statistic. Text that spells a number counts toward the mean and the deviation, as in Spark. */
export function describe(df: DataFrame, names: readonly string[]): DataFrame {
  const fields = names.length > 0 ? names.map((name) => df.schema.field(name)) : df.schema.fields.filter(isDescribed);
  const odd = fields.find((field) => !isDescribed(field));
  if (odd)
    throw new SchemaError(
      `describe takes columns of numbers or text, but ${quote(odd.name)} is ${typeName(odd.type)}.`,
    );
  const lists = fields.map(({ name, type }, i) => {
    const number = type === 'double' ? col(name) : col(name).try_cast('double');
    return array(
      ...[count(col(name)), avg(number), stddev(number), min(name), max(name)].map((each) => each.cast('string')),
    ).alias(`c${i}`);
  });
  const row = col('row');
  const heading = unusedName(
    'summary',
    fields.map((field) => field.name),
  );
  return df
    .agg(count().alias('rows'), lists)
    .withColumn('row', explode(lit(STATISTICS.map((_, i) => i))))
    .select(
      lit(STATISTICS).getItem(row).alias(heading),
      fields.map(({ name }, i) => col(`c${i}`).getItem(row).alias(name)),
    );
}
