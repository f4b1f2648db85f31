// Functions of numbers. A string argument is a column's name.
import type { Seed } from '@kindling/linalg';
import { call, type Column, type ColumnOrName } from '../column.js';
import { seedOrRandom } from '../seed.js';
import { callOn, checkNoSecond } from './call-on.js';

const TO_DECIMALS = 'To keep decimals, multiply first and divide afterwards, or use round';

/** The magnitude. */
export function abs(column: ColumnOrName): Column {
  return callOn('abs', [column]);
}

/** -1, 0 or 1, by the sign. */
export function signum(column: ColumnOrName): Column {
  return callOn('signum', [column]);
}

/** The square root, or NaN for a negative number. */
export function sqrt(column: ColumnOrName): Column {
  return callOn('sqrt', [column]);
}

/** The cube root. */
export function cbrt(column: ColumnOrName): Column {
  return callOn('cbrt', [column]);
}

/** e to this power. */
export function exp(column: ColumnOrName): Column {
  return callOn('exp', [column]);
}

/** exp(x) - 1, exact near zero. */
export function expm1(column: ColumnOrName): Column {
  return callOn('expm1', [column]);
}

/** The natural logarithm, or with two arguments the logarithm to a base. It is null at zero and below. */
export function log(column: ColumnOrName): Column;
export function log(base: number, column: ColumnOrName): Column;
export function log(first: ColumnOrName | number, column?: ColumnOrName): Column {
  return column === undefined ? callOn('ln', [first]) : callOn('log', [first, column]);
}

/** The logarithm to base 10. It is null at zero and below. */
export function log10(column: ColumnOrName): Column {
  return callOn('log10', [column]);
}

/** The logarithm to base 2. It is null at zero and below. */
export function log2(column: ColumnOrName): Column {
  return callOn('log2', [column]);
}

/** log(1 + x), exact near zero. It is null at -1 and below. */
export function log1p(column: ColumnOrName): Column {
  return callOn('log1p', [column]);
}

/** `base` to the power `exponent`, as a double. */
export function pow(base: ColumnOrName | number, exponent: ColumnOrName | number): Column {
  return callOn('power', [base, exponent]);
}

/** The nearest whole number at or below, as a long. */
export function floor(column: ColumnOrName): Column {
  checkNoSecond('floor', arguments.length, TO_DECIMALS);
  return callOn('floor', [column]);
}

/** The nearest whole number at or above, as a long. */
export function ceil(column: ColumnOrName): Column {
  checkNoSecond('ceil', arguments.length, TO_DECIMALS);
  return callOn('ceil', [column]);
}

/** Rounds to `scale` decimal places. Halves go away from zero. */
export function round(column: ColumnOrName, scale = 0): Column {
  return callOn('round', [column], scale);
}

/** Rounds to `scale` decimal places. Halves go to the even digit. */
export function bround(column: ColumnOrName, scale = 0): Column {
  return callOn('bround', [column], scale);
}

/** The sine of an angle in radians. */
export function sin(column: ColumnOrName): Column {
  return callOn('sin', [column]);
}

/** The cosine of an angle in radians. */
export function cos(column: ColumnOrName): Column {
  return callOn('cos', [column]);
}

/** The tangent of an angle in radians. */
export function tan(column: ColumnOrName): Column {
  return callOn('tan', [column]);
}

/** The inverse sine, in radians. */
export function asin(column: ColumnOrName): Column {
  return callOn('asin', [column]);
}

/** The inverse cosine, in radians. */
export function acos(column: ColumnOrName): Column {
  return callOn('acos', [column]);
}

/** The inverse tangent, in radians. */
export function atan(column: ColumnOrName): Column {
  return callOn('atan', [column]);
}

/** The angle of the point (x, y), in radians. */
export function atan2(y: ColumnOrName | number, x: ColumnOrName | number): Column {
  return callOn('atan2', [y, x]);
}

/** The hyperbolic sine. */
export function sinh(column: ColumnOrName): Column {
  return callOn('sinh', [column]);
}

/** The hyperbolic cosine. */
export function cosh(column: ColumnOrName): Column {
  return callOn('cosh', [column]);
}

/** The hyperbolic tangent. */
export function tanh(column: ColumnOrName): Column {
  return callOn('tanh', [column]);
}

/** Radians as degrees. */
export function degrees(column: ColumnOrName): Column {
  return callOn('degrees', [column]);
}

/** Degrees as radians. */
export function radians(column: ColumnOrName): Column {
  return callOn('radians', [column]);
}

/** The quotient, or null where the divisor is zero. */
export function try_divide(dividend: ColumnOrName | number, divisor: ColumnOrName | number): Column {
  return callOn('try_divide', [dividend, divisor]);
}

/** Uniform draws in [0, 1), which depend on the seed and the row's position alone. */
export function rand(seed?: Seed): Column {
  return call('rand', seedOrRandom(seed));
}

/** Standard normal draws, which depend on the seed and the row's position alone. */
export function randn(seed?: Seed): Column {
  return call('randn', seedOrRandom(seed));
}
