// Numbers, booleans and missing values, as people and spreadsheets spell them.

/** The character between a number's whole part and its fraction. */
export type DecimalMark = '.' | ',';

/** Trimmed cells that stand for no value. Java reads the pattern in the same way. */
export const MISSING =
  /^(|na|n\/a|n\.a\.|<na>|nat|null|nil|none|\\n|\?|-{1,2}|[.–—]|#n\/a|#div\/0!|#value!|#ref!|#num!|#null!|#name\?)$/i;
const NOT_FINITE = /^([+-]?)(?:(nan)|inf|infinity|∞)$/i;

const grammar = (mark: string, groups: string): RegExp =>
  new RegExp(`^(\\d*|[1-9]\\d{0,2}([${groups}])(?:\\d{2,3}\\2)*\\d{3})(?:[${mark}](\\d*))?(e[+-]?\\d+)?$`, 'i');
const GRAMMARS = { '.': grammar('.', ",'’\u00a0\u202f\u2009 "), ',': grammar(',', ".'’\u00a0\u202f\u2009 ") };

/** Whether trimmed text stands for no value, in a column that is not text. */
export function isMissing(text: string): boolean {
  return text.length <= 7 && MISSING.test(text);
}

/** `true` or `false` in any case. `Yes` and `No` are categories, and stay as they are written. */
export function parseBoolean(text: string): boolean | undefined {
  return /^(true|false)$/i.test(text) ? text.length === 4 : undefined;
}

/** Whether digits are a code and not a quantity: they have a leading zero, or look like a telephone number. */
export function looksLikeCode(text: string): boolean {
  return /^(0\d+|\+\d{8,})$/.test(text);
}

/** Whether a negative is written as accountants do, `(12)` or `12-`. */
export function hasAccountingSign(text: string): boolean {
  return /^\(.*\)$|\d-$/.test(text);
}

/** Trimmed text as JavaScript would spell the number, or undefined if it is none. Only a whole number is all digits. */
export function normalizeNumber(text: string, decimal: DecimalMark): string | undefined {
  if (text.length > 400) return undefined;
  const special = NOT_FINITE.exec(text);
  if (special) return special[2] ? 'NaN' : `${special[1]}Infinity`;
  let unsigned = text.replace(/[０-９．，－＋]/g, (wide) => wide.normalize('NFKC')).replace('−', '-');
  const negative = unsigned[0] === '-' || hasAccountingSign(unsigned);
  unsigned = unsigned.replace(/^[+-](.*)$|^\((.*)\)$|^(.*)-$/, '$1$2$3');
  const match = GRAMMARS[decimal].exec(unsigned);
  if (!match) return undefined;
  const [, whole, separator, fraction, exponent = ''] = match;
  if (!whole && !fraction) return undefined;
  // Digits in groups are otherwise telephone numbers and addresses. Only India groups by two, and with commas.
  if (separator === ' ' && !fraction) return undefined;
  if (separator && separator !== ',' && /\D\d\d\D/.test(whole)) return undefined;
  const digits = separator ? whole.replaceAll(separator, '') : whole || '0';
  return `${negative ? '-' : ''}${digits}${fraction === undefined ? '' : `.${fraction}`}${exponent}`;
}

/** The narrowest type for a normalised number. `huge` is a whole number that no long can hold. */
export function widthOf(number: string): 'integer' | 'long' | 'huge' | 'double' {
  if (!/^-?\d+$/.test(number)) return 'double';
  const value = BigInt(number);
  return BigInt.asIntN(32, value) === value ? 'integer' : BigInt.asIntN(64, value) === value ? 'long' : 'huge';
}
