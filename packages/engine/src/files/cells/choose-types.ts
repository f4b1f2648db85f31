// Decides each column's type, and the file's decimal mark and date order, from the profiles of all its columns.
import { FileError } from '../../errors.js';
import { quote } from '../../messages.js';
import { isNumeric, type DataType } from '../../types/data-type.js';
import { counted, type Findings, type ReadSettings } from '../file-table.js';
import type { CsvReadOptions } from '../options.js';
import { READINGS, type ColumnProfile, type Example, type Reading } from './column-profile.js';
import type { DateOrder } from './dates.js';
import type { DecimalMark } from './numbers.js';

/** A column of cells, and what is settled about it beforehand. */
export interface CellColumn {
  readonly name: string;
  readonly profile: ColumnProfile;
  /** Its type, if the user or the format gives one. */
  readonly type?: DataType;
  /** Whether the format says that its cells are strings. They may still be dates. */
  readonly quoted?: boolean;
}

/** How to turn a column's cells into values. */
export interface CellPlan {
  readonly type: DataType;
  readonly decimal: DecimalMark;
  readonly dateOrder: DateOrder;
}

/** A column with no more than this share of odd cells was probably meant to have a type. */
const MAX_ODD_SHARE = 0.1;

/** A number with a currency or percent sign. */
const AMOUNT = /^-?(\p{Sc} ?-?[\d.,]+|[\d.,]+ ?[\p{Sc}%])$/u;

const shown = ({ text, row }: Example): string => `${quote(text)} (data row ${row + 1})`;

/** The one of two readings that some column needs, when none needs the other. */
function evidenceFor<T extends Reading>(columns: readonly CellColumn[], pair: readonly [T, T]): T | undefined {
  const needed = pair.filter((reading, i) =>
    columns.some(({ profile, type }) => type !== 'string' && profile.fits(reading) && !profile.fits(pair[1 - i])),
  );
  return needed.length === 1 ? needed[0] : undefined;
}

/** The one of two readings that fits more of a column's cells. */
function betterOf<T extends Reading>({ tallies }: ColumnProfile, [first, second]: readonly [T, T]): T | undefined {
  const lead = tallies[second].misfits - tallies[first].misfits;
  return lead > 0 ? first : lead < 0 ? second : undefined;
}

class TypeChooser {
  readonly settings: { decimal?: DecimalMark; dateOrder?: DateOrder };
  readonly #options: CsvReadOptions;
  readonly #findings: Findings;
  readonly #label: string;

  constructor(columns: readonly CellColumn[], label: string, options: CsvReadOptions, findings: Findings) {
    [this.#options, this.#findings, this.#label] = [options, findings, label];
    this.settings = {
      decimal: options.decimal ?? evidenceFor(columns, ['.', ',']),
      dateOrder: options.dateOrder ?? evidenceFor(columns, ['dmy', 'mdy']),
    };
  }

  plan(column: CellColumn): CellPlan {
    const { name, profile } = column;
    const decimal = this.#options.decimal ?? betterOf(profile, ['.', ',']) ?? this.settings.decimal;
    const dateOrder = this.#options.dateOrder ?? betterOf(profile, ['dmy', 'mdy']) ?? this.settings.dateOrder;
    const plan = { decimal: decimal ?? '.', dateOrder: dateOrder ?? 'dmy' };
    let type = column.type ?? this.#infer(column, plan.decimal, plan.dateOrder);
    const { ambiguous, spreadsheetError, lookalike } = profile;
    const subject = `Column ${quote(name)} of ${this.#label}`;
    if (ambiguous && !decimal && isNumeric(type)) this.#doubtDecimal(subject, ambiguous);
    const { firstMisfit } = profile.tallies['.'];
    if (
      firstMisfit &&
      isNumeric(type) &&
      decimal === ',' &&
      !this.#options.decimal &&
      this.#options.delimiter?.[0] === ','
    ) {
      this.#findings.note(
        `${subject} has ${shown(firstMisfit)}, which was read as a number whose decimal mark is a comma. If it is text, set types.`,
      );
    }
    if (ambiguous && !dateOrder && (type === 'date' || type === 'timestamp')) {
      const doubt = `nothing shows whether the day or the month comes first in ${shown(ambiguous)}. Set dateOrder to "dmy" or "mdy".`;
      if (column.type) throw new FileError(`${subject} cannot be read as dates: ${doubt}`);
      this.#findings.note(`${subject} was kept as text: ${doubt}`);
      type = 'string';
    }
    if (spreadsheetError && type !== 'string') {
      this.#findings.note(
        `${subject} has spreadsheet errors such as ${shown(spreadsheetError)}, which were read as null.`,
      );
    }
    if (lookalike && type === 'string') {
      const padded = lookalike.text !== lookalike.text.trim();
      const how = padded
        ? 'both with and without spaces around it'
        : 'in two spellings that look alike, with other spaces or accents';
      const cure = padded && !column.quoted ? 'Set trim to remove them.' : 'They count as different values.';
      this.#findings.note(`${subject} has ${shown(lookalike)} ${how}. ${cure}`);
    }
    return { type, ...plan };
  }

  /** Files that use commas between fields, or none, use decimal points. The others often come from where commas are used. */
  #doubtDecimal(subject: string, example: Example): void {
    const delimiter = this.#options.delimiter?.trim() ?? ',';
    if (delimiter === ',' && this.#options.delimiter) return;
    const cure = 'Set decimal to "." or ",".';
    if (example.text.includes(','))
      throw new FileError(`${subject} has ${shown(example)}, whose comma may mark decimals or thousands. ${cure}`);
    if (delimiter === ';')
      this.#findings.note(
        `${subject} has ${shown(example)}, whose point was taken to mark decimals, not thousands. ${cure}`,
      );
  }

  #infer({ name, profile, quoted }: CellColumn, decimal: DecimalMark, dateOrder: DateOrder): DataType {
    const { tallies, values } = profile;
    if (profile.fits(dateOrder)) return tallies[dateOrder].needs.timestamp ? 'timestamp' : 'date';
    const subject = `Column ${quote(name)} of ${this.#label}`;
    if (profile.fits('boolean')) return quoted ? 'string' : 'boolean';
    if (profile.fits(decimal)) {
      const { needs } = tallies[decimal];
      if (profile.accountingSigns === values || (!needs.double && (profile.code || needs.huge))) return 'string';
      if (!quoted) return needs.double ? 'double' : needs.long ? 'long' : 'integer';
      this.#findings.note(
        `${subject} holds numbers in quotes, which were kept as text. Set types to read them as numbers.`,
      );
      return 'string';
    }
    const reading = READINGS.reduce((best, next) => (tallies[next].misfits < tallies[best].misfits ? next : best));
    const nearest = reading === 'boolean' ? reading : reading === '.' || reading === ',' ? decimal : dateOrder;
    const { misfits, firstMisfit } = tallies[nearest];
    if (firstMisfit && !profile.code && values > 2 && tallies[reading].misfits <= Math.max(1, MAX_ODD_SHARE * values)) {
      const kind = nearest === 'boolean' ? 'true or false' : nearest === decimal ? 'a number' : 'a date';
      this.#findings.note(
        `${subject} was kept as text because of ${counted(misfits, 'cell')} such as ${shown(firstMisfit)}, which is not ${kind}. Correct that, or list it in nullValues.`,
      );
    } else if (firstMisfit && AMOUNT.test(firstMisfit.text)) {
      this.#findings.note(
        `${subject} was kept as text, as it has signs in it: ${shown(firstMisfit)}. Remove them and cast it to use it as numbers.`,
      );
    }
    return 'string';
  }
}

/** A plan for each column, and the settings that the file as a whole follows. */
export function chooseTypes(
  columns: readonly CellColumn[],
  label: string,
  options: CsvReadOptions,
  findings: Findings,
): { plans: CellPlan[]; settings: ReadSettings } {
  const chooser = new TypeChooser(columns, label, options, findings);
  const plans = columns.map((column) => chooser.plan(column));
  return { plans, settings: { decimal: chooser.settings.decimal ?? '.', dateOrder: chooser.settings.dateOrder } };
}
