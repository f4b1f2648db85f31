// Functions of text. Positions and lengths count code points, from 1.
import type { BytesColumn, ColumnData } from '../../columns/column-data.js';
import { concatColumns } from '../../columns/concat.js';
import { stringColumn } from '../../columns/strings.js';
import { takeRows } from '../../columns/take.js';
import { valueReader } from '../../columns/to-values.js';
import { arrayOf, isArrayType } from '../../types/data-type.js';
import { acceptsType } from '../coercion.js';
import type { Mask } from '../evaluator.js';
import { numberColumn } from '../numbers.js';
import { fixed, strict, total, type Builtin, type Builtins } from './builtin.js';
import { rowWise } from './row-wise.js';

const SURROGATE = /[\ud800-\udfff]/;

const charactersOf = (text: string): string | string[] => (SURROGATE.test(text) ? Array.from(text) : text);

function slice(text: string, start: number, end: number): string {
  const part = charactersOf(text).slice(Math.max(start, 0), Math.max(end, 0));
  return typeof part === 'string' ? part : part.join('');
}

function substring(text: string, position: number, length = Infinity): string {
  const start = position > 0 ? position - 1 : position < 0 ? charactersOf(text).length + position : 0;
  return slice(text, start, start + length);
}

/** Only the space counts, as in Spark. */
function trim(text: string, fromStart: boolean, fromEnd: boolean): string {
  let [start, end] = [0, text.length];
  if (fromStart) while (start < end && text[start] === ' ') start++;
  if (fromEnd) while (end > start && text[end - 1] === ' ') end--;
  return text.slice(start, end);
}

function padding(join: (text: string, fill: string) => string): Builtin {
  return rowWise(
    fixed(['string', 'integer', 'string'], 'string', 1),
    () =>
      (text: string, length: number, pad: string = ' ') => {
        const missing = length - charactersOf(text).length;
        if (missing <= 0 || pad === '') return slice(text, 0, length);
        return join(text, slice(pad.repeat(Math.ceil(missing / charactersOf(pad).length)), 0, missing));
      },
  );
}

function lengths([input]: readonly ColumnData[], valid: Mask, length: number): ColumnData {
  const { type, offsets, bytes } = input as BytesColumn;
  const counts = new Float64Array(length);
  for (let row = 0; row < length; row++) {
    let count = offsets[row + 1] - offsets[row];
    if (type === 'string') for (let at = offsets[row]; at < offsets[row + 1]; at++) count -= +(bytes[at] >> 6 === 2);
    counts[row] = count;
  }
  return numberColumn('integer', counts, valid);
}

/** The rows of several columns, taken in turn: the first row of each, then the second, and so on. */
export function interleave(inputs: readonly ColumnData[], length: number): ColumnData {
  const positions = new Int32Array(length * inputs.length);
  for (let row = 0, at = 0; row < length; row++)
    for (let i = 0; i < inputs.length; i++) positions[at++] = i * length + row;
  return takeRows(concatColumns(inputs), positions);
}

function concat(inputs: readonly ColumnData[], valid: Mask, length: number): ColumnData {
  const { bytes, offsets: ends } = interleave(inputs, length) as BytesColumn;
  const offsets = new Int32Array(length + 1);
  for (let row = 1; row <= length; row++) offsets[row] = ends[row * inputs.length];
  return { type: 'string', length, valid, offsets, bytes };
}

function concatWith(inputs: readonly ColumnData[], length: number): ColumnData {
  const [separator, ...parts] = inputs.map(valueReader);
  const join = (row: number): string | null => {
    const between = separator(row) as string | null;
    return between === null
      ? null
      : parts
          .flatMap((read) => read(row) as string)
          .filter((part) => part !== null)
          .join(between);
  };
  return stringColumn(Array.from({ length }, (_, row) => join(row)));
}

const ofText = (compute: (text: string) => string): Builtin => rowWise(fixed(['string'], 'string'), () => compute);

const test = (compute: (text: string, part: string) => boolean): Builtin =>
  rowWise(fixed(['string', 'string'], 'boolean'), () => compute);

/** The functions of text that take no pattern. */
export const STRINGS: Builtins = {
  lower: ofText((text) => text.toLowerCase()),
  upper: ofText((text) => text.toUpperCase()),
  trim: ofText((text) => trim(text, true, true)),
  ltrim: ofText((text) => trim(text, true, false)),
  rtrim: ofText((text) => trim(text, false, true)),
  contains: test((text, part) => text.includes(part)),
  startswith: test((text, part) => text.startsWith(part)),
  endswith: test((text, part) => text.endsWith(part)),
  lpad: padding((text, fill) => fill + text),
  rpad: padding((text, fill) => text + fill),
  substring: rowWise(fixed(['string', 'integer', 'integer'], 'string', 1), () => substring),
  instr: rowWise(fixed(['string', 'string'], 'integer'), () => (text: string, part: string) => {
    const index = text.indexOf(part);
    return index < 0 ? 0 : charactersOf(text.slice(0, index)).length + 1;
  }),
  replace: rowWise(
    fixed(['string', 'string', 'string'], 'string', 1),
    () =>
      (text: string, search: string, replacement: string = '') =>
        search === '' ? text : text.split(search).join(replacement),
  ),
  length: strict(
    {
      takes: 'text or bytes',
      signature: (types) => fixed([types[0] === 'binary' ? 'binary' : 'string'], 'integer').signature(types, []),
    },
    () => lengths,
  ),
  concat: strict(
    {
      takes: 'one or more pieces of text',
      signature: (types) =>
        types.length > 0
          ? fixed(
              types.map(() => 'string'),
              'string',
            ).signature(types, [])
          : undefined,
    },
    () => concat,
  ),
  concat_ws: total(
    {
      takes: 'a separator, then text or arrays of text',
      signature(types) {
        const sound = types.every((type, i) => acceptsType('string', i > 0 && isArrayType(type) ? type.element : type));
        const args = types.map((type) => (isArrayType(type) ? arrayOf('string') : 'string'));
        return sound && types.length > 0 ? { args, result: 'string' } : undefined;
      },
    },
    concatWith,
  ),
};
