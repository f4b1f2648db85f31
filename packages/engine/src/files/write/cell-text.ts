// Spells values for CSV and JSON, so that reading them back gives the same values.
import { formatDouble, formatFloat } from '@kindling/linalg';
import type { ColumnData, VectorColumn } from '../../columns/column-data.js';
import { stringReader } from '../../columns/strings.js';
import { DAY_MILLIS } from '../../columns/to-values.js';

/** Gives the text of a row that is not null. */
export type Speller = (row: number) => string;

function timestampText(micros: bigint): string {
  const belowMilli = ((micros % 1000n) + 1000n) % 1000n;
  const iso = new Date(Number((micros - belowMilli) / 1000n)).toISOString();
  return belowMilli === 0n ? iso.replace('.000Z', 'Z') : iso.replace('Z', `${String(belowMilli).padStart(3, '0')}Z`);
}

/** JSON has no NaN or infinity, so those are strings, as in Spark. */
const jsonNumber = (text: string): string => (/[NI]/.test(text) ? `"${text}"` : text);
const jsonDoubles = (values: Float64Array): string =>
  `[${Array.from(values, (value) => jsonNumber(formatDouble(value))).join(',')}]`;

function vectorJson(column: VectorColumn, bare: boolean): Speller {
  const { size, values } = column;
  if (column.type === 'dense') {
    const list: Speller = (row) => jsonDoubles(values.subarray(row * size, (row + 1) * size));
    return bare ? list : (row) => `{"type":1,"values":${list(row)}}`;
  }
  return (row) => {
    const [start, end] = [column.offsets[row], column.offsets[row + 1]];
    return `{"type":0,"size":${size},"indices":[${column.indices.subarray(start, end).join(',')}],"values":${jsonDoubles(values.subarray(start, end))}}`;
  };
}

/** Spells records as JSON objects. */
export function objectSpeller(names: readonly string[], columns: readonly ColumnData[]): Speller {
  const [keys, members] = [names.map((name) => `${JSON.stringify(name)}:`), columns.map(jsonSpeller)];
  return (row) => `{${members.map((member, i) => keys[i] + member(row)).join(',')}}`;
}

/** Spells a column's cells as plain text. Lists, structs and vectors are JSON, and bytes are base64. */
export function textSpeller(column: ColumnData): Speller {
  switch (column.type) {
    case 'void':
      return () => '';
    case 'string':
      return stringReader(column);
    case 'binary':
      return (row) =>
        Buffer.from(column.bytes.subarray(column.offsets[row], column.offsets[row + 1])).toString('base64');
    case 'boolean':
      return (row) => String(column.values[row] === 1);
    case 'double':
      return (row) => formatDouble(column.values[row]);
    case 'float':
      return (row) => formatFloat(column.values[row]);
    case 'date':
      return (row) => new Date(column.values[row] * DAY_MILLIS).toISOString().split('T')[0];
    case 'timestamp':
      return (row) => timestampText(column.values[row]);
    case 'dense':
    case 'sparse':
      return vectorJson(column, true);
    case 'struct':
      return objectSpeller(column.names, column.children);
    case 'array': {
      const [item, { offsets }] = [jsonSpeller(column.items), column];
      return (row) =>
        `[${Array.from({ length: offsets[row + 1] - offsets[row] }, (_, i) => item(offsets[row] + i)).join(',')}]`;
    }
    default:
      return (row) => String(column.values[row]);
  }
}

function jsonSpeller(column: ColumnData): Speller {
  const { type, valid } = column;
  const text = type === 'dense' ? vectorJson(column, false) : textSpeller(column);
  const quoted = type === 'string' || type === 'binary' || type === 'date' || type === 'timestamp';
  const spell: Speller = quoted
    ? (row) => JSON.stringify(text(row))
    : type === 'double' || type === 'float'
      ? (row) => jsonNumber(text(row))
      : text;
  return valid ? (row) => (valid[row] === 0 ? 'null' : spell(row)) : spell;
}
