// Spark reads every cell as text, and these expressions type it by Kindling's rules, which differ from Spark's:
// NA is null among numbers, 007 is text, and dates are dates.
import { MISSING_CELL, quote, typeName, type DataType, type Field } from '@kindling/engine';
import type { Client } from '../client/client.js';
import type { Message } from '../client/protocol.js';
import { refusal } from '../errors.js';
import { aggregate, alias, call, column, integer, project, text } from '../plans/build.js';
import { collect } from '../plans/exchange.js';
import { cast } from '../plans/types.js';

/** A bit for each kind of cell. */
const KINDS = { integer: 1, long: 2, double: 4, code: 8, boolean: 16, date: 32, timestamp: 64, other: 128 };
const NUMBERS = KINDS.integer | KINDS.long | KINDS.double | KINDS.code;
const DAY = String.raw`\d{4}-\d\d-\d\d`;

/** A column whose type is to be found. */
export interface Cells {
  readonly name: string;
  readonly value: Message;
  /** Its type in the first rows, by the local reader. */
  readonly sampled: DataType | undefined;
}

const matches = (cell: Message, pattern: string): Message => call('rlike', cell, text(`(?i)^(?:${pattern})$`));
const trimmed = (value: Message): Message => call('btrim', value, text(' \t\u00a0'));
const isMissing = (cell: Message): Message =>
  call('and', call('<=', call('length', cell), integer(7)), matches(cell, MISSING_CELL.source));
const fits = (cell: Message, type: DataType): Message => call('isnotnull', cast(cell, type, 'try'));

function kindOf(cell: Message): Message {
  const whole = call(
    'when',
    fits(cell, 'integer'),
    integer(KINDS.integer),
    fits(cell, 'long'),
    integer(KINDS.long),
    integer(KINDS.code),
  );
  const branches = [
    [call('isnull', cell), integer(0)],
    [matches(cell, String.raw`0\d+|\+\d{8,}`), integer(KINDS.code)],
    [matches(cell, String.raw`[+-]?\d+`), whole],
    [matches(cell, String.raw`[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|[+-]?inf(inity)?`), integer(KINDS.double)],
    [isMissing(cell), integer(0)],
    [matches(cell, 'true|false'), integer(KINDS.boolean)],
    [call('and', matches(cell, DAY), fits(cell, 'date')), integer(KINDS.date)],
    [
      call(
        'and',
        matches(cell, String.raw`${DAY}[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?`),
        fits(cell, 'timestamp'),
      ),
      integer(KINDS.timestamp),
    ],
  ];
  return call('when', ...branches.flat(), integer(KINDS.other));
}

function typeOfKinds(kinds: number): DataType {
  const only = (allowed: number): boolean => kinds !== 0 && (kinds & ~allowed) === 0;
  if (only(KINDS.boolean)) return 'boolean';
  if (only(KINDS.date | KINDS.timestamp)) return kinds & KINDS.timestamp ? 'timestamp' : 'date';
  if (!only(NUMBERS)) return 'string';
  if (kinds & KINDS.double) return 'double';
  return kinds & KINDS.code ? 'string' : kinds & KINDS.long ? 'long' : 'integer';
}

/** The columns' types, from one pass over all the rows, and the number of those. */
export async function inferTypes(
  client: Client,
  rows: Message,
  columns: readonly Cells[],
  signal?: AbortSignal,
): Promise<{ fields: Field[]; numRows: number }> {
  const cells = project(
    rows,
    columns.map(({ value }, i) => alias(trimmed(value), `cell${i}`)),
  );
  const kinds = project(
    cells,
    columns.flatMap((_, i) => [column(`cell${i}`), alias(kindOf(column(`cell${i}`)), `kind${i}`)]),
  );
  const totals = columns.flatMap(({ sampled = 'string' }, i) => {
    const odd = call('when', call('=', column(`kind${i}`), integer(KINDS.other)), column(`cell${i}`));
    return [
      alias(call('bit_or', column(`kind${i}`)), `kinds${i}`),
      ...(sampled === 'string' ? [] : [alias(call('min', odd), `odd${i}`)]),
    ];
  });
  const [found] = await collect(
    client,
    aggregate(kinds, [], [alias(call('count', integer(1)), 'rows'), ...totals]),
    signal,
  );
  const fields = columns.map(({ name, sampled = 'string' }, i) => {
    const odd = found[`odd${i}`];
    if (typeof odd !== 'string') return { name, type: typeOfKinds(Number(found[`kinds${i}`])) };
    throw refusal(
      `Reading ${quote(odd)} in the column ${quote(name)}, which starts as ${typeName(sampled)},`,
      `A cluster reads plain numbers and ISO dates only. Set types: { ${quote(name)}: 'string' }, and convert it with an expression.`,
    );
  });
  return { fields, numRows: Number(found.rows) };
}

/** Text as a value of a type. A cell that does not fit fails the job. */
export function convertCells(value: Message, { name, type }: Field): Message {
  if (type === 'string') return value;
  if (typeof type !== 'string' || type === 'vector' || type === 'binary' || type === 'void') {
    throw refusal(`Reading the column ${quote(name)} from text as ${typeName(type)}`, 'Use Parquet.');
  }
  const cell = trimmed(value);
  return cast(call('when', call('not', isMissing(cell)), cell), type);
}
