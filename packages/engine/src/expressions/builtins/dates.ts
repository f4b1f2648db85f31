// Functions of dates and timestamps, on the wall clock of the session's time zone.
import { DataError } from '@kindling/linalg';
import type { BytesColumn, ColumnData } from '../../columns/column-data.js';
import { columnFromValues } from '../../columns/from-values.js';
import { stringColumn } from '../../columns/strings.js';
import { takeRows } from '../../columns/take.js';
import { DAY_MILLIS } from '../../columns/to-values.js';
import { quote } from '../../messages.js';
import type { DataType } from '../../types/data-type.js';
import { casterFor, masked } from '../casts/cast.js';
import { dateFormatter, dateParser, dayOfYear } from '../casts/date-pattern.js';
import { DAY_SECONDS, epochSeconds, localSeconds, SECOND_MICROS } from '../casts/date-time.js';
import { describeExpression } from '../describe-expression.js';
import { distinctNumbers, perDistinctText } from '../distinct-values.js';
import type { Mask } from '../evaluator.js';
import type { ResolvedCall } from '../expression.js';
import { numberColumn, numbersOf, type LongColumn } from '../numbers.js';
import { constantArgument, fixed, strict, type Builtin, type Builtins, type Kernel } from './builtin.js';

const DEFAULT_PATTERN = 'yyyy-MM-dd HH:mm:ss';

const modulo = (value: number, divisor: number): number => value - divisor * Math.floor(value / divisor);

/** A field of the calendar. */
function ofDay(get: (date: Date) => number): Builtin {
  return strict(fixed(['date'], 'integer'), () => ([input], valid) => {
    const days = numbersOf(input);
    const { rows, codes } = distinctNumbers(days, valid);
    const fields = Float64Array.from([...rows, 0], (row) => get(new Date(days[row] * DAY_MILLIS)));
    return masked(takeRows(numberColumn('integer', fields, undefined), codes), valid);
  });
}

function ofClock(unitSeconds: number, count: number): Builtin {
  return strict(fixed(['timestamp'], 'integer'), ({ timeZone }) => ([input], valid) => {
    const seconds = localSeconds((input as LongColumn).values, timeZone);
    for (let row = 0; row < seconds.length; row++) seconds[row] = modulo(Math.floor(seconds[row] / unitSeconds), count);
    return numberColumn('integer', seconds, valid);
  });
}

/** An ISO week belongs to the year of its Thursday. */
function weekOfYear(date: Date): number {
  const thursday = new Date(date.getTime() + (3 - modulo(date.getUTCDay() - 1, 7)) * DAY_MILLIS);
  return Math.floor((dayOfYear(thursday) - 1) / 7) + 1;
}

function dayArithmetic(second: 'date' | 'integer', sign: 1 | -1): Builtin {
  const result = second === 'date' ? 'integer' : 'date';
  return strict(fixed(['date', second], result), () => (inputs, valid) => {
    const [a, b] = inputs.map(numbersOf);
    return numberColumn(
      result,
      a.map((day, row) => day + sign * b[row]),
      valid,
    );
  });
}

const castTo = (call: ResolvedCall, from: DataType, to: DataType): ((column: ColumnData) => ColumnData) =>
  casterFor(from, to, { timeZone: call.timeZone, lenient: false, subject: describeExpression(call.args[0]) })!;

function formatting(call: ResolvedCall): Kernel {
  const pattern = (constantArgument(call, 1) ?? DEFAULT_PATTERN) as string;
  const [format, toTimestamps] = [dateFormatter(pattern), castTo(call, call.args[0].type, 'timestamp')];
  // Rows of one day, or of one second, read the same unless the pattern shows something finer.
  const unit = /[SXxZ]/.test(pattern) ? undefined : /[aHhms]/.test(pattern) ? 1 : DAY_SECONDS;
  return ([input], valid, length) => {
    const { values } = toTimestamps(masked(input, valid)) as LongColumn;
    const [instants, local] = [epochSeconds(values), localSeconds(values, call.timeZone)];
    const time = { clock: new Date(0), micros: 0, offsetSeconds: 0 };
    const write = (row: number): string => {
      time.clock.setTime(1000 * local[row]);
      time.offsetSeconds = local[row] - instants[row];
      if (pattern.includes('S')) time.micros = Number(values[row] - BigInt(instants[row]) * SECOND_MICROS);
      return format(time);
    };
    const keys = new Float64Array(length);
    for (let row = 0; row < length; row++) keys[row] = unit ? Math.floor(local[row] / unit) : row;
    const { rows, codes } = distinctNumbers(keys, valid);
    return masked(takeRows(stringColumn([...rows.map(write), '']), codes), valid);
  };
}

function parsing(call: ResolvedCall, pattern: string): (column: ColumnData) => ColumnData {
  const parse = dateParser(pattern, call.timeZone);
  const refuse = (text: string): never => {
    throw new DataError(
      `${describeExpression(call)} met ${quote(text)}, which is no time of the pattern ${quote(pattern)}. ` +
        'Give the pattern that the text has, or use try_to_timestamp to get null.',
    );
  };
  const timestampsOf = (texts: (string | null)[]): ColumnData => {
    const micros = texts.map((text) =>
      text === null ? null : (parse(text) ?? (call.name === 'try_to_timestamp' ? null : refuse(text))),
    );
    return { ...(columnFromValues('long', micros, call.name) as LongColumn), type: 'timestamp' };
  };
  return (column) => perDistinctText(column as BytesColumn, column.valid, timestampsOf);
}

/** Unlike a cast, which rounds down, Spark's `unix_timestamp` cuts toward zero. */
function wholeSeconds(column: ColumnData): ColumnData {
  const { values, valid } = column as LongColumn;
  const seconds = epochSeconds(values);
  for (let row = 0; row < seconds.length; row++)
    if (seconds[row] < 0) seconds[row] = Number(values[row] / SECOND_MICROS);
  return numberColumn('long', seconds, valid);
}

/** Reads text by a pattern if there is one, and otherwise casts. A long is the seconds since 1970. */
function reading(result: 'timestamp' | 'date' | 'long', defaultPattern?: string): Builtin {
  const signature: Builtin['signature'] = (types) =>
    fixed([types[0] === 'string' ? 'string' : 'timestamp', 'string'], result, 1).signature(types, []);
  return strict({ takes: 'text, a date or a timestamp, and an optional pattern', signature }, (call) => {
    const { type } = call.args[0];
    const pattern = (constantArgument(call, 1) ?? defaultPattern) as string | undefined;
    const lenient = call.name === 'try_to_timestamp';
    const parse = type === 'string' && pattern !== undefined ? parsing(call, pattern) : undefined;
    const subject = describeExpression(call.args[0]);
    const options = { timeZone: call.timeZone, lenient, subject };
    const cast = result === 'long' ? wholeSeconds : casterFor(parse ? 'timestamp' : type, result, options)!;
    return ([input], valid: Mask) => cast(parse ? parse(masked(input, valid)) : masked(input, valid));
  });
}

/** The functions of dates and timestamps. */
export const DATES: Builtins = {
  year: ofDay((date) => date.getUTCFullYear()),
  quarter: ofDay((date) => Math.floor(date.getUTCMonth() / 3) + 1),
  month: ofDay((date) => date.getUTCMonth() + 1),
  weekofyear: ofDay(weekOfYear),
  dayofyear: ofDay(dayOfYear),
  dayofmonth: ofDay((date) => date.getUTCDate()),
  dayofweek: ofDay((date) => date.getUTCDay() + 1),
  hour: ofClock(3600, DAY_SECONDS / 3600),
  minute: ofClock(60, 60),
  second: ofClock(1, 60),
  datediff: dayArithmetic('date', -1),
  date_add: dayArithmetic('integer', 1),
  date_sub: dayArithmetic('integer', -1),
  date_format: strict(fixed(['timestamp', 'string'], 'string'), formatting),
  from_unixtime: strict(fixed(['long', 'string'], 'string', 1), formatting),
  unix_timestamp: reading('long', DEFAULT_PATTERN),
  to_timestamp: reading('timestamp'),
  try_to_timestamp: reading('timestamp'),
  to_date: reading('date'),
};
