// Tallies which readings fit the cells of one column, over a whole file.
import type { BytesColumn, ColumnData } from '../../columns/column-data.js';
import { encodeDictionary, stringReader } from '../../columns/strings.js';
import { takeRows } from '../../columns/take.js';
import { parseMoment } from './dates.js';
import { hasAccountingSign, isMissing, looksLikeCode, normalizeNumber, parseBoolean, widthOf } from './numbers.js';
import {
  ABSENT,
  DATE,
  FRACTION,
  FRACTION_OR_GROUPED,
  LOCAL_TIME,
  OTHER,
  parsePlainCells,
  UNPARSED_FRACTION,
  UNPARSED_POWER,
  WHOLE,
  type PlainCells,
} from './plain-cells.js';

/** The ways to read a cell as something other than text: by decimal mark, by date order, or as a boolean. */
export const READINGS = ['.', ',', 'dmy', 'mdy', 'boolean'] as const;

/** One way to read a cell. */
export type Reading = (typeof READINGS)[number];

/** A cell, and its row in the data, from 0. */
export interface Example {
  readonly text: string;
  readonly row: number;
}

/** How one reading has fared. */
export interface Tally {
  misfits: number;
  firstMisfit?: Example;
  /** The types that the fitting cells need. */
  readonly needs: Partial<Record<Need, true>>;
}

type Need = ReturnType<typeof widthOf> | 'date' | 'timestamp' | 'boolean';

const COUNTS = ['values', 'present', 'accountingSigns'] as const;
const EXAMPLES = ['ambiguous', 'code', 'spreadsheetError', 'lookalike'] as const;

/** A profile as plain data, which can cross threads. */
export type ProfileData = Pick<ColumnProfile, 'tallies' | (typeof COUNTS)[number] | (typeof EXAMPLES)[number]>;

const SPACE = 32;
const NO_BREAK_SPACE = '\u00a0';
/** The first byte of the usual combining accents, in UTF-8. */
const ACCENT_LEAD = 0xcc;
const MAX_LOOKALIKE_CHECKS = 8;
const MAX_CATEGORY_LENGTH = 32;

/** Past this many misfits, and this share of the cells, a column is plainly text. */
const MIN_MISFITS_IN_TEXT = 20;
const MIN_SHARE_IN_TEXT = 0.1;

/** What is known of a column of cells. */
export class ColumnProfile {
  readonly tallies = Object.fromEntries(READINGS.map((reading) => [reading, { misfits: 0, needs: {} }])) as Record<
    Reading,
    Tally
  >;
  /** Cells that are neither null nor a marker such as NA. */
  values = 0;
  /** Cells that are not null. */
  present = 0;
  accountingSigns = 0;
  /** A cell whose value depends on the decimal mark or the date order. */
  ambiguous: Example | undefined;
  /** Digits that would lose something as a number. */
  code: Example | undefined;
  spreadsheetError: Example | undefined;
  /** Text that also appears without its outer spaces, no-break spaces or separate accents. */
  lookalike: Example | undefined;
  #lookalikeChecks = 0;

  /** Whether every value so far fits a reading. */
  fits(reading: Reading): boolean {
    return this.values > 0 && this.tallies[reading].misfits === 0;
  }

  /** Whether so many cells fit no reading that the rest need not be looked at. */
  get isText(): boolean {
    const least = Math.max(MIN_MISFITS_IN_TEXT, MIN_SHARE_IN_TEXT * this.values);
    return READINGS.every((reading) => this.tallies[reading].misfits > least);
  }

  /** Takes in a batch whose first row is `firstRow`. Gives it back as integers where that loses nothing. */
  add(column: ColumnData, firstRow: number): ColumnData {
    const { length, valid } = column;
    let present = length;
    if (valid) for (let row = 0; row < length; row++) present -= 1 - valid[row];
    this.present += present;
    if (present === 0) return column;
    if (column.type !== 'string') {
      const example = (): Example => ({ text: 'a number', row: firstRow + (valid?.indexOf(1) ?? 0) });
      this.#count(present, example, column.type === 'integer' ? { '.': 'integer', ',': 'integer' } : { '.': 'double' });
      return column;
    }
    if (this.isText) {
      this.#checkLookalikes(column, firstRow);
      return column;
    }
    const cells = parsePlainCells(column);
    const { kinds, values } = cells;
    let narrow = true;
    for (let row = 0; row < length && narrow; row++) narrow = kinds[row] !== WHOLE || (values[row] | 0) === values[row];
    this.#addPlain(cells, narrow, firstRow, stringReader(column));
    if (narrow && cells.counts[WHOLE] + cells.counts[ABSENT] === length) {
      return { type: 'integer', length, valid, values: new Int32Array(cells.values) };
    }
    if (cells.counts[OTHER] > 0) {
      this.#addOthers(column, cells, firstRow);
      this.#checkLookalikes(column, firstRow);
    }
    return column;
  }

  /** Takes in cells that are all plain. `narrow` says that every whole number among them fits 32 bits. */
  addNumbers(cells: PlainCells, narrow: boolean, firstRow: number, textAt: (row: number) => string): void {
    this.present += cells.kinds.length - cells.counts[ABSENT];
    this.#addPlain(cells, narrow, firstRow, textAt);
  }

  /** Takes in the profile of later rows, which start at `firstRow`. */
  merge(later: ProfileData, firstRow: number): void {
    const moved = (example?: Example): Example | undefined => example && { ...example, row: firstRow + example.row };
    for (const count of COUNTS) this[count] += later[count];
    for (const example of EXAMPLES) this[example] ??= moved(later[example]);
    for (const reading of READINGS) {
      const [tally, { misfits, firstMisfit, needs }] = [this.tallies[reading], later.tallies[reading]];
      tally.misfits += misfits;
      tally.firstMisfit ??= moved(firstMisfit);
      Object.assign(tally.needs, needs);
    }
  }

  /** Counts cells that fit just the readings in `needs`. */
  #count(count: number, example: () => Example, needs: Partial<Record<Reading, Need>>): void {
    if (count === 0) return;
    this.values += count;
    for (const reading of READINGS) {
      const [tally, need] = [this.tallies[reading], needs[reading]];
      if (need) {
        tally.needs[need] = true;
      } else {
        tally.misfits += count;
        tally.firstMisfit ??= example();
      }
    }
  }

  #addPlain({ kinds, counts }: PlainCells, narrow: boolean, firstRow: number, textAt: (row: number) => string): void {
    const first = (kind: number) => (): Example => {
      const row = kinds.indexOf(kind);
      return { text: textAt(row), row: firstRow + row };
    };
    const width = narrow ? 'integer' : 'long';
    this.#count(counts[WHOLE], first(WHOLE), { '.': width, ',': width });
    this.#count(counts[FRACTION], first(FRACTION), { '.': 'double' });
    this.#count(counts[FRACTION_OR_GROUPED], first(FRACTION_OR_GROUPED), { '.': 'double', ',': 'integer' });
    this.#count(counts[UNPARSED_FRACTION], first(UNPARSED_FRACTION), { '.': 'double' });
    this.#count(counts[UNPARSED_POWER], first(UNPARSED_POWER), { '.': 'double', ',': 'double' });
    this.#count(counts[DATE], first(DATE), { dmy: 'date', mdy: 'date' });
    this.#count(counts[LOCAL_TIME], first(LOCAL_TIME), { dmy: 'timestamp', mdy: 'timestamp' });
    if (counts[FRACTION_OR_GROUPED] > 0) this.ambiguous ??= first(FRACTION_OR_GROUPED)();
  }

  #addOthers(column: BytesColumn, { kinds, counts }: PlainCells, firstRow: number): void {
    const rows = new Int32Array(counts[OTHER]);
    for (let row = 0, at = 0; row < kinds.length; row++) if (kinds[row] === OTHER) rows[at++] = row;
    const { values, codes } = encodeDictionary(takeRows(column, rows) as BytesColumn);
    const repeats = new Int32Array(values.length);
    for (const code of codes) repeats[code]++;
    for (let code = 0; code < values.length && !this.isText; code++) {
      this.#addCell(values[code].trim(), repeats[code], () => ({
        text: values[code],
        row: firstRow + rows[codes.indexOf(code)],
      }));
    }
  }

  #addCell(text: string, count: number, example: () => Example): void {
    if (isMissing(text)) {
      if (text[0] === '#') this.spreadsheetError ??= example();
      return;
    }
    const [point, comma] = [normalizeNumber(text, '.'), normalizeNumber(text, ',')];
    if (point ?? comma) {
      if (looksLikeCode(text)) this.code ??= example();
      if (hasAccountingSign(text)) this.accountingSigns += count;
      if (point && comma && point !== comma) this.ambiguous ??= example();
      return this.#count(count, example, {
        '.': point ? widthOf(point) : undefined,
        ',': comma ? widthOf(comma) : undefined,
      });
    }
    if (parseBoolean(text) !== undefined) return this.#count(count, example, { boolean: 'boolean' });
    const [dmy, mdy] = [parseMoment(text, 'dmy'), parseMoment(text, 'mdy')];
    if (dmy && mdy && dmy.localMillis !== mdy.localMillis) this.ambiguous ??= example();
    const type = (dmy ?? mdy)?.hasClock ? 'timestamp' : 'date';
    this.#count(count, example, { dmy: dmy && type, mdy: mdy && type });
  }

  #checkLookalikes(column: BytesColumn, firstRow: number): void {
    if (this.lookalike || this.#lookalikeChecks >= MAX_LOOKALIKE_CHECKS) return;
    const { length, offsets, bytes } = column;
    const isPadded = (start: number, end: number): boolean =>
      end > start && (bytes[start] === SPACE || bytes[end - 1] === SPACE);
    let row = 0;
    while (row < length && !isPadded(offsets[row], offsets[row + 1])) row++;
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    if (row === length && !buffer.includes(ACCENT_LEAD) && !buffer.includes(NO_BREAK_SPACE)) return;
    this.#lookalikeChecks++;
    const { values, codes } = encodeDictionary(column);
    const known = new Set(values);
    const code = values.findIndex((text) => {
      const plain = text.length <= MAX_CATEGORY_LENGTH && text.replaceAll(NO_BREAK_SPACE, ' ').trim().normalize();
      return plain && plain !== text && known.has(plain);
    });
    if (code >= 0) this.lookalike = { text: values[code], row: firstRow + codes.indexOf(code) };
  }
}
