// Functions of real numbers, rounding and random draws.
import { PositionalRandom } from '@kindling/linalg';
import { doubleColumn, type ColumnData } from '../../columns/column-data.js';
import type { NumericType } from '../../types/data-type.js';
import { withNull, type Mask } from '../evaluator.js';
import type { ResolvedCall } from '../expression.js';
import { firstOutside, numberColumn, numbersOf, type LongColumn } from '../numbers.js';
import { overflow, widestNumber } from './arithmetic.js';
import { constantArgument, fixed, strict, type Builtin, type Builtins } from './builtin.js';

const MAX_LONG = 2n ** 63n - 1n;

/** A function of one or two doubles. It is null where any argument is at or below `floor`. */
function real(count: 1 | 2, compute: (x: number, y: number) => number, floor = NaN): Builtin {
  return strict(fixed(count === 1 ? ['double'] : ['double', 'double'], 'double'), () => (inputs, given, length) => {
    const [a, b = a] = inputs.map(numbersOf);
    const out = new Float64Array(length);
    let valid = given;
    for (let row = 0; row < length; row++) {
      if (a[row] <= floor || b[row] <= floor) valid = withNull(valid, given, length, row);
      else out[row] = compute(a[row], b[row]);
    }
    return doubleColumn(out, valid);
  });
}

/** `floor` or `ceil`. As in Spark, NaN gives 0 and a value beyond the longs gives the nearest. */
function toLong(round: (x: number) => number): Builtin {
  const signature: Builtin['signature'] = (types) =>
    fixed([types[0] === 'long' ? 'long' : 'double'], 'long').signature(types, []);
  return strict({ takes: 'a number', signature }, () => (inputs, valid, length) => {
    if (inputs[0].type === 'long') return { ...inputs[0], valid };
    const whole = numbersOf(inputs[0]).map((x) => round(x) || 0);
    if (firstOutside(whole, valid, -(2 ** 62), 2 ** 62) < 0) return numberColumn('long', whole, valid);
    const values = BigInt64Array.from(whole, (x) => (x >= 2 ** 63 ? MAX_LONG : BigInt(Math.max(x, -(2 ** 63)))));
    return { type: 'long', length, valid, values };
  });
}

/** A whole number rounded to a multiple of `unit`. Halves go away from zero, or to the even multiple. */
function roundWhole(value: bigint, unit: bigint, halfEven: boolean): bigint {
  const magnitude = value < 0n ? -value : value;
  const [count, twiceRest] = [magnitude / unit, 2n * (magnitude % unit)];
  const up = twiceRest > unit || (twiceRest === unit && (!halfEven || count % 2n === 1n));
  return (value < 0n ? -unit : unit) * (up ? count + 1n : count);
}

/** Rounds the shortest decimal that identifies `x`, so 1.005 is a half although its double is a little less. */
function roundDecimal(x: number, scale: number, power: number, halfEven: boolean): number {
  if (!Number.isFinite(x)) return x;
  const scaled = x * power;
  const nearest = Math.round(scaled);
  const clear = Math.abs(scaled) < 1e9 && Math.abs(scaled - nearest) < 0.499 && scale >= 0 && scale <= 22;
  if (clear) return nearest / power + 0;
  const [mantissa, exponent] = x.toExponential().split('e');
  const lastPlace = Number(exponent) - (mantissa.split('.')[1] ?? '').length;
  if (lastPlace >= -scale) return x + 0;
  const unit = 10n ** BigInt(Math.min(-scale - lastPlace, 20));
  return Number(`${roundWhole(BigInt(mantissa.replace('.', '')), unit, halfEven)}e${lastPlace}`);
}

function roundIntegers(
  call: ResolvedCall,
  column: ColumnData,
  valid: Mask,
  scale: number,
  halfEven: boolean,
): ColumnData {
  const unit = 10n ** BigInt(Math.min(-scale, 20));
  const bits = column.type === 'long' ? 64 : 32;
  const rounded = Array.from((column as LongColumn).values, (value, row) => {
    const result = valid?.[row] === 0 ? 0n : roundWhole(BigInt(value), unit, halfEven);
    if (BigInt.asIntN(bits, result) !== result) throw overflow(call);
    return result;
  });
  if (bits === 32) return numberColumn('integer', Float64Array.from(rounded, Number), valid);
  return { type: 'long', length: column.length, valid, values: BigInt64Array.from(rounded) };
}

function rounding(halfEven: boolean): Builtin {
  const signature: Builtin['signature'] = ([value, scale = 'integer', ...rest]) => {
    const result = widestNumber(1).signature([value], [])?.result;
    return result && scale === 'integer' && rest.length === 0 ? { args: [result, scale], result } : undefined;
  };
  return strict({ takes: 'a number, and a whole number of decimal places', signature }, (call) => {
    const [type, scale] = [call.type as NumericType, (constantArgument(call, 1) ?? 0) as number];
    const power = Number(`1e${scale}`);
    return ([column], valid) => {
      if (type === 'integer' || type === 'long')
        return scale >= 0 ? column : roundIntegers(call, column, valid, scale, halfEven);
      return numberColumn(
        type,
        numbersOf(column).map((x) => roundDecimal(x, scale, power, halfEven)),
        valid,
      );
    };
  });
}

/** The streams of a seed that `rand` and `randn` draw from. */
export const RANDOM_STREAMS = { rand: 0x72616e64, randn: 0x726e646e } as const;

function random(draw: 'uniform' | 'normal', stream: number): Builtin {
  return {
    takes: 'a seed, which is a whole number',
    signature: (types) =>
      types.length === 1 && (types[0] === 'integer' || types[0] === 'long')
        ? { args: types, result: 'double' }
        : undefined,
    compile(call) {
      const generator = new PositionalRandom(constantArgument(call, 0) as number | bigint, stream);
      return ({ numRows }, { firstRow }) => {
        const values = new Float64Array(numRows);
        for (let row = 0; row < numRows; row++) values[row] = generator[draw](firstRow + row);
        return doubleColumn(values);
      };
    },
  };
}

const AS_IN_JAVASCRIPT = 'sqrt cbrt exp expm1 sin cos tan asin acos atan sinh cosh tanh'.split(' ') as 'sqrt'[];

/** The mathematical functions. */
export const MATHS: Builtins = {
  ...Object.fromEntries(AS_IN_JAVASCRIPT.map((name) => [name, real(1, Math[name])])),
  signum: real(1, Math.sign),
  degrees: real(1, (x) => x * (180 / Math.PI)),
  radians: real(1, (x) => x * (Math.PI / 180)),
  ln: real(1, Math.log, 0),
  log10: real(1, Math.log10, 0),
  log2: real(1, (x) => Math.log(x) / Math.LN2, 0),
  log1p: real(1, Math.log1p, -1),
  log: real(2, (base, x) => Math.log(x) / Math.log(base), 0),
  power: real(2, Math.pow),
  // Adding zero turns -0 into 0, as Spark does.
  atan2: real(2, (y, x) => Math.atan2(y + 0, x + 0)),
  floor: toLong(Math.floor),
  ceil: toLong(Math.ceil),
  round: rounding(false),
  bround: rounding(true),
  // Streams of their own keep these independent of a split or a sample with the same seed.
  rand: random('uniform', RANDOM_STREAMS.rand),
  randn: random('normal', RANDOM_STREAMS.randn),
};
