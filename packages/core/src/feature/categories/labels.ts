// A column's values as labels: the text that Spark would cast each to.
import { doublesOf, encodeDictionary, type ColumnData, type Dictionary } from '@kindling/engine';
import { formatDouble, formatFloat } from '@kindling/linalg';

const FORMATS: Partial<Record<ColumnData['type'], (value: number) => string>> = {
  double: formatDouble,
  float: formatFloat,
  boolean: (value) => String(value === 1),
};

/** The distinct labels, and each row's index among them. Null and NaN have none. */
export function labelsOf(column: ColumnData): Dictionary {
  if (column.type === 'string') return encodeDictionary(column);
  const format = FORMATS[column.type] ?? String;
  const numbers = doublesOf(column);
  const longs = column.type === 'long' ? column.values : undefined;
  const known = new Map<number | bigint, number>();
  const values: string[] = [];
  const codes = new Int32Array(numbers.length).fill(-1);
  for (let row = 0; row < numbers.length; row++) {
    if (Number.isNaN(numbers[row])) continue;
    const key = longs && !Number.isSafeInteger(numbers[row]) ? longs[row] : numbers[row] + 0;
    let code = known.get(key);
    if (code === undefined)
      known.set(key, (code = values.push(typeof key === 'bigint' ? String(key) : format(key)) - 1));
    codes[row] = code;
  }
  return { values, codes };
}

/** The number that a label spells, unless it is a whole one that a double would round. */
function numberIn(label: string): number | undefined {
  if (/^-?\d+$/.test(label)) return Number.isSafeInteger(Number(label)) ? Number(label) : undefined;
  return /^-?\d+\.\d+(E-?\d+)?$/.test(label) ? Number(label) : undefined;
}

/** Finds a label's index. A number is matched by value too, so that 1 and 1.0 are one label whatever the column's type. */
export function labelFinder(labels: readonly string[]): (label: string, isNumber: boolean) => number | undefined {
  const byText = new Map(labels.map((label, index) => [label, index]));
  let byValue: Map<number | undefined, number> | undefined;
  return (label, isNumber) => {
    const exact = byText.get(label);
    const value = exact === undefined && isNumber ? numberIn(label) : undefined;
    if (value === undefined) return exact;
    byValue ??= new Map(labels.map((known, index) => [numberIn(known), index] as const).reverse());
    return byValue.get(value);
  };
}
