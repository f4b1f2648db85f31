// Turns a column of cells into values of its chosen type.
import { KindlingError } from '@kindling/linalg';
import { doublesOf } from '../../columns/access.js';
import {
  PRIMITIVE_ARRAYS,
  type BytesColumn,
  type ColumnData,
  type PrimitiveColumn,
} from '../../columns/column-data.js';
import { columnFromValues } from '../../columns/from-values.js';
import { offsetOfLocal, zoneOffsets } from '../../columns/local-time.js';
import { stringColumn, stringReader } from '../../columns/strings.js';
import { DAY_MILLIS, valuesOf } from '../../columns/to-values.js';
import { valueFromJson } from '../json/json-values.js';
import { parseJson } from '../json/parse-json.js';
import type { CellPlan } from './choose-types.js';
import { parseMoment } from './dates.js';
import { isMissing, normalizeNumber, parseBoolean } from './numbers.js';
import { ABSENT, DATE, FRACTION, FRACTION_OR_GROUPED, LOCAL_TIME, parsePlainCells, WHOLE } from './plain-cells.js';

/** Told of each cell that the type cannot hold. The cell becomes null. */
export type OnMisfit = (row: number, text: string) => void;

type Stored = number | bigint | undefined;

/** How one type stores a cell: from its plain kind and value if it can, else from its text. */
interface CellReader {
  plain(kind: number, value: number): Stored;
  text(text: string): Stored;
}

function wholeNumber(number: string | undefined, bits: number): bigint | undefined {
  if (number === undefined) return undefined;
  const digits = /^-?\d+(?=(\.0*)?$)/.exec(number)?.[0] ?? (Number.isSafeInteger(+number) ? +number : undefined);
  return digits !== undefined && BigInt.asIntN(bits, BigInt(digits)) === BigInt(digits) ? BigInt(digits) : undefined;
}

function cellReader(type: PrimitiveColumn['type'], { decimal, dateOrder }: CellPlan, timeZone: string): CellReader {
  const toNumber = (value: string | bigint | boolean | undefined): Stored =>
    value === undefined ? undefined : Number(value);
  switch (type) {
    case 'boolean':
      return {
        plain: (kind, value) => (kind === WHOLE && (value === 0 || value === 1) ? value : undefined),
        text: (text) => toNumber(parseBoolean(text)),
      };
    case 'integer':
      return {
        plain: (kind, value) => (kind === WHOLE && (value | 0) === value ? value : undefined),
        text: (text) => toNumber(wholeNumber(normalizeNumber(text, decimal), 32)),
      };
    case 'long':
      return {
        plain: (kind, value) => (kind === WHOLE ? BigInt(value) : undefined),
        text: (text) => wholeNumber(normalizeNumber(text, decimal), 64),
      };
    case 'date':
      return {
        plain: (kind, value) => (kind === DATE ? value / DAY_MILLIS : undefined),
        text(text) {
          const moment = parseMoment(text, dateOrder);
          return moment && Math.floor(moment.localMillis / DAY_MILLIS);
        },
      };
    case 'timestamp': {
      const offsetAt = zoneOffsets(timeZone);
      const instant = (local: number, offset = offsetOfLocal(local, offsetAt)): bigint =>
        BigInt(local - offset) * 1000n;
      return {
        plain: (kind, value) => (kind === DATE || kind === LOCAL_TIME ? instant(value) : undefined),
        text(text) {
          const moment = parseMoment(text, dateOrder);
          return moment && instant(moment.localMillis, moment.offsetMillis) + BigInt(moment.micros);
        },
      };
    }
    default:
      return {
        plain: (kind, value) =>
          kind === WHOLE || (decimal === '.' && (kind === FRACTION || kind === FRACTION_OR_GROUPED))
            ? value
            : undefined,
        text: (text) => toNumber(normalizeNumber(text, decimal)),
      };
  }
}

function toPrimitive(
  column: BytesColumn,
  type: PrimitiveColumn['type'],
  reader: CellReader,
  onMisfit: OnMisfit,
): ColumnData {
  const { length } = column;
  const { kinds, values: plain } = parsePlainCells(column);
  const values: { [row: number]: number | bigint } = new PRIMITIVE_ARRAYS[type](length);
  const textAt = stringReader(column);
  let valid: Uint8Array | undefined;
  for (let row = 0; row < length; row++) {
    let value = reader.plain(kinds[row], plain[row]);
    if (value === undefined && kinds[row] !== ABSENT) {
      const text = textAt(row).trim();
      if (!isMissing(text) && (value = reader.text(text)) === undefined) onMisfit(row, text);
    }
    if (value === undefined) (valid ??= new Uint8Array(length).fill(1))[row] = 0;
    else values[row] = value;
  }
  return { type, length, valid, values } as PrimitiveColumn;
}

/** Nested values are spelt as JSON, and bytes as base64. */
function toNested(column: BytesColumn, { type }: CellPlan, timeZone: string, onMisfit: OnMisfit): ColumnData {
  const values = (valuesOf(column) as (string | null)[]).map((text, row) => {
    try {
      return text === null ? null : valueFromJson(type === 'binary' ? text : parseJson(text), type, timeZone);
    } catch (error) {
      if (!(error instanceof SyntaxError || error instanceof KindlingError)) throw error;
      return onMisfit(row, text ?? '');
    }
  });
  return columnFromValues(type, values, '');
}

/** The cells, which are text or numbers parsed earlier, as the plan's type. */
export function convertCells(column: ColumnData, plan: CellPlan, timeZone: string, onMisfit: OnMisfit): ColumnData {
  const { type } = plan;
  const { length, valid } = column;
  if (column.type === type) return column;
  if (column.type === 'integer' && type === 'double')
    return { type, length, valid, values: doublesOf({ ...column, valid: undefined }) };
  const text =
    column.type === 'string'
      ? column
      : stringColumn(valuesOf(column).map((value) => (value === null ? null : String(value))));
  if (type === 'string') return text;
  if (typeof type === 'object' || type === 'vector' || type === 'binary' || type === 'void')
    return toNested(text, plan, timeZone, onMisfit);
  return toPrimitive(
    text,
    type,
    cellReader(type, column.type === 'string' ? plan : { ...plan, decimal: '.' }, timeZone),
    onMisfit,
  );
}
