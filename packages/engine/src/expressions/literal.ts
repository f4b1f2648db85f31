// Constants: from JavaScript values to expressions, and from expressions to columns.
import { ParamError } from '@kindling/linalg';
import { PRIMITIVE_ARRAYS, type ColumnData, type PrimitiveColumn } from '../columns/column-data.js';
import { columnFromValues } from '../columns/from-values.js';
import { takeRows } from '../columns/take.js';
import { quote } from '../messages.js';
import type { DataType } from '../types/data-type.js';
import type { Expression, LiteralExpression, Scalar } from './expression.js';

/** What `lit` takes. */
export type Literal = null | boolean | number | bigint | string | Date | Uint8Array | readonly Literal[];

/** A constant of a given type. */
export function typedLiteral(value: Scalar, type: DataType): LiteralExpression {
  return { kind: 'literal', value, type };
}

/** A JavaScript value as an expression. A whole number is an integer, or a long if it needs more than 32 bits. */
export function literalOf(value: Literal): Expression {
  if (value === null) return typedLiteral(null, 'void');
  if (typeof value === 'string') return typedLiteral(value, 'string');
  if (typeof value === 'boolean') return typedLiteral(value, 'boolean');
  if (typeof value === 'number') {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) return typedLiteral(value, 'double');
    return (value | 0) === value ? typedLiteral(value, 'integer') : typedLiteral(BigInt(value), 'long');
  }
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return typedLiteral(value, 'long');
  if (value instanceof Date && !Number.isNaN(value.getTime())) {
    return typedLiteral(BigInt(value.getTime()) * 1000n, 'timestamp');
  }
  if (value instanceof Uint8Array) return typedLiteral(new Uint8Array(value), 'binary');
  if (Array.isArray(value)) return { kind: 'call', name: 'array', args: value.map(literalOf) };
  throw new ParamError(
    `${quote(value)} cannot be a constant in an expression. ` +
      'Use a Column, null, a boolean, a number, a 64-bit bigint, a string, a valid Date, bytes, or an array of these.',
  );
}

/** A column of `length` nulls. */
export function nullColumn(type: DataType, length: number): ColumnData {
  return takeRows(columnFromValues(type, [null], 'null'), new Int32Array(length));
}

/** A column that holds the constant in each of `length` rows. */
export function constantColumn({ value, type }: LiteralExpression, length: number): ColumnData {
  if (value === null) return nullColumn(type, length);
  if (type === 'string' || type === 'binary') {
    return takeRows(columnFromValues(type, [value], 'constant'), new Int32Array(length));
  }
  const values = new PRIMITIVE_ARRAYS[type as PrimitiveColumn['type']](length);
  return { type, length, values: values.fill((type === 'boolean' ? Number(value) : value) as never) } as ColumnData;
}
