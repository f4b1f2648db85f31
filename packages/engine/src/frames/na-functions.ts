import { ParamError } from '@kindling/linalg';
import { isRecord } from '../columns/infer-type.js';
import { SchemaError } from '../errors.js';
import { call, col, lit, type Column } from '../expressions/column.js';
import { coalesce, when } from '../expressions/functions/general.js';
import { checkOptionNames, checkWholeNumber, quote } from '../messages.js';
import { isNumeric, typeName, type DataType, type Field } from '../types/data-type.js';
import type { DataFrame } from './data-frame.js';

/** Which rows `na.drop` leaves out. */
export interface DropOptions {
  /** Rows where `any` (the default) or `all` of the values are missing. */
  readonly how?: 'any' | 'all';
  /** Instead of `how`: rows with fewer values than this. */
  readonly thresh?: number;
  /** The columns to look at: all by default. */
  readonly subset?: string | readonly string[];
}

/** What `na.fill` puts in. */
export type Filler = number | bigint | string | boolean | Date;

type Subset = DropOptions['subset'];

function isPresent({ name, type }: Field): Column {
  const present = col(name).isNotNull();
  return type === 'double' || type === 'float' ? present.and(col(name).isNaN().not()) : present;
}

/** Joins columns as a balanced tree, which stays shallow however many there are. */
function combined(operator: string, columns: readonly Column[]): Column {
  const half = columns.length >> 1;
  return half === 0
    ? columns[0]
    : call(operator, combined(operator, columns.slice(0, half)), combined(operator, columns.slice(half)));
}

function suits(value: Filler, type: DataType): boolean {
  if (value instanceof Date) return type === 'timestamp' || type === 'date';
  return typeof value === 'number' || typeof value === 'bigint' ? isNumeric(type) : typeof value === type;
}

function filled(field: Field, value: Filler): Column {
  const { name, type } = field;
  if (!['number', 'bigint', 'string', 'boolean'].includes(typeof value) && !(value instanceof Date)) {
    throw new ParamError(`na.fill takes a number, a string, a boolean or a Date, not ${quote(value)}.`);
  }
  if (type === 'void') return lit(value);
  if (typeof type !== 'string' || type === 'vector')
    throw new SchemaError(`na.fill cannot fill ${quote(name)}, which is of type ${typeName(type)}.`);
  const constant = lit(value).cast(type);
  return type === 'double' || type === 'float'
    ? when(isPresent(field), col(name)).otherwise(constant)
    : coalesce(name, constant);
}

/** Handles missing values: nulls, and NaN in a column of doubles or floats. */
export class NaFunctions {
  readonly #df: DataFrame;

  /** @internal */
  constructor(df: DataFrame) {
    this.#df = df;
  }

  /** Leaves out the rows that have missing values. The first argument may be `how`, `thresh` or `subset` alone. */
  drop(rule: DropOptions | 'any' | 'all' | number | readonly string[] = {}, columns?: Subset): DataFrame {
    const key = typeof rule === 'string' ? 'how' : typeof rule === 'number' ? 'thresh' : 'subset';
    const options = (isRecord(rule) ? rule : { [key]: rule }) as DropOptions;
    checkOptionNames('na.drop', options, ['how', 'thresh', 'subset']);
    const { how = 'any', thresh, subset = columns } = options;
    if (how !== 'any' && how !== 'all')
      throw new ParamError(`how must be "any" or "all", not ${quote(how)}. To name columns, pass a list.`);
    if (thresh !== undefined) checkWholeNumber('thresh', thresh, 0);
    const tests = this.#fieldsOf(subset).map(isPresent);
    if (thresh !== undefined)
      return this.#df.filter(combined('+', [lit(0), ...tests.map((test) => test.cast('integer'))]).geq(thresh));
    return this.#df.filter(combined(how === 'any' ? 'and' : 'or', [lit(how === 'any'), ...tests]));
  }

  /** Fills the columns whose type suits one value, or each column that an object names. The value takes the column's type. */
  fill(value: Filler | Readonly<Record<string, Filler>>, subset?: Subset): DataFrame {
    if (value === null || value === undefined) throw new ParamError('na.fill needs the value to put in.');
    const entries: [Field, Filler][] = isRecord(value)
      ? Object.entries(value).map(([name, each]) => [this.#df.schema.field(name), each as Filler])
      : this.#fieldsOf(subset)
          .filter(({ type }) => suits(value as Filler, type))
          .map((field) => [field, value as Filler]);
    return this.#df.withColumns(Object.fromEntries(entries.map(([field, each]) => [field.name, filled(field, each)])));
  }

  #fieldsOf(subset: Subset): readonly Field[] {
    const { schema } = this.#df;
    return subset === undefined ? schema.fields : [subset].flat().map((name) => schema.field(name));
  }
}
